within Coldloop.Components;
model PaperEvaporator "The paper's evaporator, which is not physical"
  extends Interfaces.PartialEvaporator;
  parameter Units.ThermalConductance G "Conductance between air and evaporator";
  parameter Units.Time tFlow(min=1e-6) "Time in which an open valve passes one full charge";
protected
  constant Units.Temperature TZero = 273.15 "The paper's zero of temperature";
equation
  air.Q_flow = G*(air.T - TZero - valve*(TEvaporation - TZero));
  outlet.m_flow = -valve*mMax/tFlow;

  annotation(
    Icon(graphics={
      Text(extent={{-80,-60},{80,-95}}, textString="paper", textColor={95,95,95})}),
    Documentation(info="<html>
<p>The evaporator as the paper prints it, with temperatures in degrees Celsius:</p>
<pre>
Q      = G (TAir - valve TEvaporation)
m_flow = valve mMax/tFlow
</pre>
<p><strong>This does not conserve energy.</strong> A closed evaporator still pulls the air towards
0 degC at no cost. An open one passes the same mass whatever heat it takes, so a lower pressure
looks cheaper, when in a real plant it is dearer.
For claims about savings, choose <a href=\"modelica://Coldloop.Components.WallEvaporator\">Components.WallEvaporator</a>.</p>
</html>"));
end PaperEvaporator;
