within Coldloop.Components;
model ThermalConductor
  parameter Units.ThermalConductance G "Conductance";
  Interfaces.HeatPort port_a;
  Interfaces.HeatPort port_b;
equation
  port_a.Q_flow = G*(port_a.T - port_b.T);
  port_a.Q_flow + port_b.Q_flow = 0;
end ThermalConductor;
