within Coldloop.Machinery;
partial model PartialCompressor "One compressor, on or off, with its pressure cut-outs"
  replaceable package Refrigerant = Refrigerants.R448A
    constrainedby Refrigerants.PartialRefrigerant "The refrigerant"
    annotation(choicesAllMatching=true);
  parameter Units.TemperatureDifference dTSuction(min=0) = 0
    "Pressure drop of the suction line, as saturation temperature";
  parameter Units.TemperatureDifference dTDischarge(min=0) = 0 "That of the discharge line";
  parameter Units.Pressure pLow(min=1) = 1e4 "It stops at this suction pressure";
  parameter Units.Pressure pHigh(min=1) = 135e5 "It stops at this discharge pressure";

  Interfaces.RealInput on(unit="1") "0 off, 1 on"
    annotation(Placement(transformation(extent={{-20,100},{20,140}})));
  Interfaces.CircuitPort inlet "From the suction line"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.CircuitPort outlet "To the condenser, or the next stage"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
  Interfaces.RealOutput P(unit="W") "Electric power"
    annotation(Placement(transformation(extent={{100,-70},{120,-50}})));
  Interfaces.RealOutput outside(unit="1") "1 while it is on and a curve is held"
    annotation(Placement(transformation(extent={{100,-100},{120,-80}})));

  Real running(unit="1") "Share of the time that it runs";
  Units.MassFlowRate m_flow "Mass flow";
protected
  Units.Temperature TSuction "Dew point at its inlet";
  Units.Pressure pSuction "Pressure at its inlet";
  Units.Temperature TDischarge "Dew point at its outlet";
  Units.MassFlowRate mRunning_flow "Mass flow while it runs";
  Units.Power PRunning "Power while it runs";
equation
  TSuction = Refrigerant.dewTemperature(inlet.p) - dTSuction;
  pSuction = Refrigerant.dewPressure(TSuction);
  TDischarge = Refrigerant.dewTemperature(outlet.p) + dTDischarge;
  running = on*Curves.ramp((inlet.p/pLow - 1)/0.1)*Curves.ramp((1 - outlet.p/pHigh)/0.03);
  P = running*PRunning;
  m_flow = running*mRunning_flow;
  inlet.m_flow = m_flow;
  inlet.H_flow = m_flow*inlet.h;
  outlet.m_flow = -m_flow;
  outlet.H_flow = -inlet.H_flow - P;

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-71,71},{94,34}}, color={0,127,255}),
      Line(points={{-71,-71},{94,-34}}, color={0,127,255}),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>An extending model gives <code>mRunning_flow</code>, <code>PRunning</code> and
<code>outside</code>. All power goes into the refrigerant.</p>
<p>A real cut-out stops and starts the compressor again and again. This one gives the mean of that:
the compressor fades out over the last 10 % above <code>pLow</code>, and the last 3 % below
<code>pHigh</code>.</p>
</html>"));
end PartialCompressor;
