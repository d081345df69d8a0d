within Coldloop.Components;
model SuctionManifold "The volume of vapour between evaporators and compressors"
  parameter Units.Volume V(min=1e-6) "Volume";
  parameter Units.Pressure p_start "Pressure at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RefrigerantPort port "For all evaporators and compressors"
    annotation(Placement(transformation(extent={{-10,-110},{10,-90}})));
  Interfaces.RealInput mExtra(unit="kg/s") "Vapour from loads that are not modelled"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealOutput p(unit="Pa", displayUnit="bar", nominal=1e5, start=p_start, fixed=true)
    "Suction pressure"
    annotation(Placement(transformation(extent={{100,-10},{120,10}})));
equation
  port.p = p;
  V*R134a.densityByPressure(p)*der(p) = port.m_flow + mExtra;
  assert(p > R134a.pMin, "In " + getInstanceName() + ": the suction pressure fell below "
    + String(R134a.pMin/1e5) + " bar, where the R134a fits end. "
    + "Run fewer compressors or open more valves.");
  assert(p < R134a.pMax, "In " + getInstanceName() + ": the suction pressure rose above "
    + String(R134a.pMax/1e5) + " bar, where the R134a fits end. "
    + "Run more compressors or open fewer valves.");

  annotation(
    Icon(graphics={
      Line(points={{0,-50},{0,-90}}, color={0,127,255}, thickness=1),
      Rectangle(extent={{-100,50},{100,-50}}, lineColor={0,127,255}, radius=50,
        fillColor={200,228,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-60,35},{60,-35}}, textString="p"),
      Text(extent={{-150,100},{150,60}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The mass balance of a fixed volume, written for its pressure:</p>
<pre>
V densityByPressure(p) dp/dt = port.m_flow + mExtra
</pre>
<p>The simulation stops if the pressure leaves the range of <a href=\"modelica://Coldloop.R134a\">R134a</a>.
For a pressure that is given, choose <a href=\"modelica://Coldloop.Components.FixedPressure\">Components.FixedPressure</a>.</p>
</html>"));
end SuctionManifold;
