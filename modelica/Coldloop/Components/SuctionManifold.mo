within Coldloop.Components;
model SuctionManifold
  parameter Units.Volume V;
  parameter Units.Pressure p_start;
  Interfaces.RefrigerantPort port;
  Interfaces.RealInput mExtra(unit="kg/s");
  Interfaces.RealOutput p(unit="Pa", nominal=1e5, start=p_start, fixed=true);
equation
  port.p = p;
  V*R134a.densityByPressure(p)*der(p) = port.m_flow + mExtra;
  assert(p > R134a.pMin, "In " + getInstanceName() + ": the suction pressure fell below the range of the R134a fits. Run fewer compressors or open more valves.");
  assert(p < R134a.pMax, "In " + getInstanceName() + ": the suction pressure rose above the range of the R134a fits. Run more compressors or open fewer valves.");
end SuctionManifold;
