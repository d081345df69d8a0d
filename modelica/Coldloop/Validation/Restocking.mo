within Coldloop.Validation;
model Restocking "Warm goods replace the food"
  extends PartialCheck;
  IdleCase cabinet(QLoad=0, GDoor=0, mStock=0.5, TStock=288.15)
    "The case that is restocked"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature shop(T=293.15) "The shop"
    annotation(Placement(transformation(extent={{-70,60},{-50,80}})));
equation
  connect(shop.port, cabinet.ambient)
    annotation(Line(points={{-50,70},{0,70},{0,20}}, color={191,0,0}));
  simulated = cabinet.TFood;
  exact = 288.15 - 12*exp(-time/400);

  annotation(
    experiment(StopTime=1200, Interval=12, Tolerance=1e-8),
    Documentation(info="<html>
<p>At 0.5 kg/s, 200 kg of food approach the temperature of the goods with a time constant
of 400 s.</p>
</html>"));
end Restocking;
