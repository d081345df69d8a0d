within Coldloop.Machinery;
model DisplacementCompressor "A compressor by its displacement and efficiencies"
  extends PartialCompressor;
  parameter Units.VolumeFlowRate V_flow(min=0) = 0.01 "Displacement";

  Curves.Cubic volumetric(a0=0.8) "Volumetric efficiency, by the pressure ratio"
    annotation(Placement(transformation(extent={{-10,30},{10,50}})));
  Curves.Cubic isentropic(a0=0.65) "Isentropic efficiency with the motor, likewise"
    annotation(Placement(transformation(extent={{-10,-50},{10,-30}})));
protected
  Units.Pressure pDischarge "Pressure at its outlet";
equation
  pDischarge = outlet.p*Refrigerant.dewPressure(TDischarge)
    /Refrigerant.dewPressure(TDischarge - dTDischarge);
  volumetric.u = pDischarge/pSuction;
  isentropic.u = volumetric.u;
  mRunning_flow = volumetric.y*V_flow*Refrigerant.vapourDensity(pSuction, inlet.h);
  PRunning = mRunning_flow*Refrigerant.isentropicWork(pSuction, inlet.h, pDischarge)/isentropic.y;
  outside = on*max(volumetric.outside, isentropic.outside);

  annotation(
    Icon(graphics={
      Text(extent={{-70,30},{60,-30}}, textString="V")}),
    Documentation(info="<html>
<pre>
m_flow = volumetric V_flow density
P      = m_flow isentropicWork/isentropic
</pre>
<p>Where the maker gives coefficients, choose <a href=\"modelica://Coldloop.Machinery.CurveCompressor\">Machinery.CurveCompressor</a>.</p>
</html>"));
end DisplacementCompressor;
