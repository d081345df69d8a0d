within Coldloop.Validation;
model CoilFrosting "Frost builds on a cold coil, and levels off"
  extends PartialCheck;
  Cabinets.FrostingCoil coil(CWall=1e15, TWall_start=253.15, mFrostMax=6, valve=0, fans=1,
    mWater=0.02, QDefrost=0) "Too heavy to warm"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature cold(T=253.15) "Air and suction line"
    annotation(Placement(transformation(extent={{-70,50},{-50,70}})));
equation
  connect(cold.port, coil.air)
    annotation(Line(points={{-50,60},{0,60},{0,20}}, color={191,0,0}));
  connect(cold.port, coil.refrigerant)
    annotation(Line(points={{-50,60},{40,60},{40,0},{20,0}}, color={191,0,0}));
  simulated = coil.mFrost;
  exact = 6*(1 - exp(-time/300));

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>At 20 g/s, the 6 kg of a fully frosted coil have a time constant of 300 s.</p>
</html>"));
end CoilFrosting;
