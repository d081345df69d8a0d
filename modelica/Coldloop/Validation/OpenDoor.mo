within Coldloop.Validation;
model OpenDoor "The air warms through the walls, an open door and a load"
  extends PartialCheck;
  IdleCase cabinet(QLoad=1000, GDoor=225, mStock=0, TStock=288.15, GAmbient=275)
    "The case that warms"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature shop(T=293.15) "The shop"
    annotation(Placement(transformation(extent={{-70,60},{-50,80}})));
equation
  connect(shop.port, cabinet.ambient)
    annotation(Line(points={{-50,70},{0,70},{0,20}}, color={191,0,0}));
  simulated = cabinet.TAir;
  exact = 295.15 - 19*exp(-time/100);

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>Through 500 W/K, a load of 1 kW holds the air 2 K above the shop. With 50 kJ/K of air,
the time constant is 100 s.</p>
</html>"));
end OpenDoor;
