within Coldloop.Validation;
model Neighbours "Two cases share their heat"
  extends PartialCheck;
  IdleCase warm(QLoad=0, GDoor=0, mStock=0, TStock=288.15, TAir_start=280.15)
    "The warmer case"
    annotation(Placement(transformation(extent={{-60,-20},{-20,20}})));
  IdleCase cold(QLoad=0, GDoor=0, mStock=0, TStock=288.15)
    "The colder case"
    annotation(Placement(transformation(extent={{20,-20},{60,20}})));
  Components.ThermalConductor wall(G=500) "Between them"
    annotation(Placement(transformation(extent={{-10,-60},{10,-40}})));
  Components.FixedTemperature shop(T=293.15) "The shop"
    annotation(Placement(transformation(extent={{-70,60},{-50,80}})));
equation
  connect(shop.port, warm.ambient)
    annotation(Line(points={{-50,70},{-40,70},{-40,20}}, color={191,0,0}));
  connect(shop.port, cold.ambient)
    annotation(Line(points={{-50,70},{40,70},{40,20}}, color={191,0,0}));
  connect(warm.air, wall.port_a)
    annotation(Line(points={{-40,-20},{-40,-50},{-10,-50}}, color={191,0,0}));
  connect(wall.port_b, cold.air)
    annotation(Line(points={{10,-50},{40,-50},{40,-20}}, color={191,0,0}));
  simulated = cold.TAir;
  exact = 278.15 - 2*exp(-time/50);

  annotation(
    experiment(StopTime=300, Interval=3, Tolerance=1e-8),
    Documentation(info="<html>
<p>Two equal masses of air meet at their mean. The time constant is 50 kJ/K over twice
500 W/K.</p>
</html>"));
end Neighbours;
