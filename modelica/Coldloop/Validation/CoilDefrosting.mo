within Coldloop.Validation;
model CoilDefrosting "A heater's energy warms the coil and melts its frost"
  extends PartialCheck;
  Cabinets.FrostingCoil coil(GAirWall=0, CWall=2e4, TWall_start=263.15, mFrost_start=3, valve=0,
    fans=0, mWater=0, QDefrost=3000) "Cut off from the air"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature cold(T=253.15) "Air and suction line"
    annotation(Placement(transformation(extent={{-70,50},{-50,70}})));
equation
  connect(cold.port, coil.air)
    annotation(Line(points={{-50,60},{0,60},{0,20}}, color={191,0,0}));
  connect(cold.port, coil.refrigerant)
    annotation(Line(points={{-50,60},{40,60},{40,0},{20,0}}, color={191,0,0}));
  simulated = (2e4*(coil.TWall - 263.15) + 334e3*(3 - coil.mFrost))/1e3;
  exact = 3*time;

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>The heat in the wall and in the melt water, here in kJ, is all that the heater gave.</p>
</html>"));
end CoilDefrosting;
