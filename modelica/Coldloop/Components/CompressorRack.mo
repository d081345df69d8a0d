within Coldloop.Components;
model CompressorRack "Compressors in parallel, each on or off"
  parameter Integer n(min=1) = 1 "Number of compressors"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Units.VolumeFlowRate VCompressor_flow(min=0) "Displacement of one compressor";
  parameter Real VCompressor_flowFactor[n](each unit="1", each min=0) = fill(1.0, n)
    "Times VCompressor_flow, for each compressor";
  parameter Units.Fraction etaVolumetric "Volumetric efficiency";

  Interfaces.RefrigerantPort inlet "Vapour from the suction manifold"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.RealInput on[n](each unit="1") "Compressors: 0 off, 1 on"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealOutput P(unit="W") "Power"
    annotation(Placement(transformation(extent={{100,30},{120,50}})));
  Interfaces.RealOutput E(unit="J", nominal=1e6, start=0, fixed=true) "Energy since the start"
    annotation(Placement(transformation(extent={{100,-50},{120,-30}})));

  Units.VolumeFlowRate V_flow "Volume that the rack draws";
equation
  V_flow = etaVolumetric*VCompressor_flow*sum(VCompressor_flowFactor .* on);
  inlet.m_flow = R134a.density(inlet.p)*V_flow;
  P = R134a.compressionWork(inlet.p)*V_flow;
  der(E) = P;

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-71,71},{-34,-94}}, color={0,127,255}),
      Line(points={{71,71},{34,-94}}, color={0,127,255}),
      Text(extent={{-45,30},{45,-30}}, textString="%n"),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Each running compressor draws a fixed volume of vapour:</p>
<pre>
V_flow = etaVolumetric VCompressor_flow sum(VCompressor_flowFactor on)
m_flow = density(p) V_flow
P      = compressionWork(p) V_flow
</pre>
<p>A compressor starts at once and at no cost, so count the switches to judge wear.
The energy is a state, and so does not depend on how often results are stored.</p>
</html>"));
end CompressorRack;
