within Coldloop.Validation;
model PaperCooling "The paper's evaporator cools the air"
  extends PartialCheck;
  IdleCase cabinet(QLoad=0, GDoor=0, mStock=0, TStock=288.15)
    "The case that is cooled"
    annotation(Placement(transformation(extent={{-20,0},{20,40}})));
  Components.PaperEvaporator evaporator(mMax=1, G=250, tFlow=50, valve=1) "Open"
    annotation(Placement(transformation(extent={{-20,-70},{20,-30}})));
  Components.FixedTemperature shop(T=293.15) "The shop"
    annotation(Placement(transformation(extent={{-70,60},{-50,80}})));
  Components.FixedPressure suction(p=1.4e5) "The manifold"
    annotation(Placement(transformation(extent={{50,-60},{70,-40}})));
protected
  constant Units.Temperature TBoil = R134a.evaporationTemperature(1.4e5) "Where the air ends";
equation
  connect(shop.port, cabinet.ambient)
    annotation(Line(points={{-50,70},{0,70},{0,40}}, color={191,0,0}));
  connect(cabinet.air, evaporator.air)
    annotation(Line(points={{0,0},{0,-30}}, color={191,0,0}));
  connect(evaporator.outlet, suction.port)
    annotation(Line(points={{20,-50},{50,-50}}, color={0,127,255}));
  simulated = cabinet.TAir;
  exact = TBoil + (276.15 - TBoil)*exp(-time/200);

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>The air approaches the evaporation temperature. The time constant is 50 kJ/K over 250 W/K.</p>
</html>"));
end PaperCooling;
