within Coldloop.Components;
model WallEvaporator
  extends Interfaces.PartialEvaporator;
  parameter Units.ThermalConductance GAirWall;
  parameter Units.ThermalConductance GWallRefrigerant;
  parameter Units.Mass mWall;
  parameter Units.SpecificHeatCapacity cWall;
  parameter Units.Time tFill;
  parameter Units.Temperature TWall_start;
  parameter Units.Mass m_start;
  Interfaces.RealOutput TWall(unit="K", nominal=300, start=TWall_start, fixed=true);
  Interfaces.RealOutput m(unit="kg", start=m_start, fixed=true);
  Units.HeatFlowRate QBoil_flow;
  Units.MassFlowRate mBoil_flow;
equation
  air.Q_flow = GAirWall*(air.T - TWall);
  QBoil_flow = GWallRefrigerant*m/mMax*(TWall - TEvaporation);
  mBoil_flow = QBoil_flow/R134a.latentHeat(outlet.p);
  mWall*cWall*der(TWall) = air.Q_flow - QBoil_flow;
  der(m) = valve*(mMax - m)/tFill - (1 - valve)*mBoil_flow;
  outlet.m_flow = -mBoil_flow;
end WallEvaporator;
