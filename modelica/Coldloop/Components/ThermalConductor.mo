within Coldloop.Components;
model ThermalConductor "A path for heat that stores none"
  parameter Units.ThermalConductance G "Conductance";

  Interfaces.HeatPort port_a "One side"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.HeatPort port_b "The other side"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
equation
  port_a.Q_flow = G*(port_a.T - port_b.T);
  port_a.Q_flow + port_b.Q_flow = 0;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-90,40},{90,-40}}, fillColor={192,192,192},
        fillPattern=FillPattern.Backward),
      Text(extent={{-150,90},{150,50}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The heat flow from a to b is <code>G (port_a.T - port_b.T)</code>. A store has one conductor
for each pair of neighbouring cases.</p>
</html>"));
end ThermalConductor;
