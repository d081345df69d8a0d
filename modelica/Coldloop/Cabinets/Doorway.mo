within Coldloop.Cabinets;
model Doorway "Air that falls out of an open door, and is replaced"
  parameter Units.Area A = 2 "Area of the door";
  parameter Units.Length H = 2 "Its height";
  parameter Units.Fraction protection = 0 "Share of the flow that a curtain stops";

  Interfaces.RealInput opening(unit="1") "Share of the time that it is open"
    annotation(Placement(transformation(extent={{-10,100},{10,120}})));
  Interfaces.RealInput phiZone(unit="1") "Relative humidity outside"
    annotation(Placement(transformation(extent={{-120,50},{-100,70}})));
  Interfaces.HeatPort zone "The air outside"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.HeatPort air "The air inside"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
  Interfaces.RealOutput mWater(unit="kg/s") "Moisture that comes in"
    annotation(Placement(transformation(extent={{100,-70},{120,-50}})));

  Units.MassFlowRate m_flow "Air that is exchanged";
protected
  Real xZone(unit="kg/kg") = MoistAir.humidityRatio(zone.T, phiZone) "Humidity ratio outside";
  Real xAir(unit="kg/kg") = MoistAir.humidityRatio(air.T, 0.9) "Humidity ratio inside";
  Units.Density dZone = MoistAir.airDensity(zone.T, xZone) "Density outside";
  Units.Density dAir = MoistAir.airDensity(air.T, xAir) "Density inside";
  Real ratio = min(dZone, dAir)/max(dZone, dAir) "Of the lighter air to the heavier";
  Real developed = 1.1 - 0.3*Curves.ramp(zone.T - air.T - 10.5) "Doorway flow factor";
equation
  m_flow = opening*(1 - protection)*developed*0.221*A*dAir*sqrt((1 - ratio)*9.81*H)
    *(2/(1 + ratio^(-1/3)))^1.5;
  zone.Q_flow = m_flow*MoistAir.cAir*(zone.T - air.T);
  air.Q_flow = -zone.Q_flow;
  mWater = m_flow*max(0, xZone - xAir);

  annotation(
    Icon(graphics={
      Rectangle(extent={{-50,100},{50,-100}}, lineColor={95,95,95}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-80,50},{80,50},{55,65}}, color={191,0,0}),
      Line(points={{80,-50},{-80,-50},{-55,-65}}, color={0,127,255}),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The equation of Gosney and Olama (1975), with the flow factor of the ASHRAE Handbook: 1.1 up to a
difference of 11 K, and 0.8 above. The air inside has a relative humidity of 90 %.
Heat through the shut door is a <a href=\"modelica://Coldloop.Cabinets.Wall\">Cabinets.Wall</a> beside this.</p>
</html>"));
end Doorway;
