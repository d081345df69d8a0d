within Coldloop.Components;
model PaperEvaporator
  extends Interfaces.PartialEvaporator;
  parameter Units.ThermalConductance G;
  parameter Units.Time tFlow;
protected
  constant Units.Temperature TZero = 273.15;
equation
  air.Q_flow = G*(air.T - TZero - valve*(TEvaporation - TZero));
  outlet.m_flow = -valve*mMax/tFlow;
end PaperEvaporator;
