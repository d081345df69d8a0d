within Coldloop.Stores;
model Detailed
  extends PartialStore(redeclare Components.WallEvaporator evaporators(each final GAirWall=GAirWall, each final GWallRefrigerant=GWallRefrigerant, each final mWall=mWall, each final cWall=cWall, each final tFill=tFill, final TWall_start=TWall_start, final m_start=mRefrigerant_start));
  parameter Units.ThermalConductance GAirWall = 500;
  parameter Units.ThermalConductance GWallRefrigerant = 4000;
  parameter Units.Mass mWall(min=1e-6) = 260;
  parameter Units.SpecificHeatCapacity cWall(min=1e-6) = 385;
  parameter Units.Time tFill(min=1e-6) = 40;
  parameter Units.Temperature TWall_start[nCases] = fill(273.15, nCases);
  parameter Units.Mass mRefrigerant_start[nCases] = zeros(nCases);
  Interfaces.RealOutput TWall[nCases](each unit="K");
  Interfaces.RealOutput mRefrigerant[nCases](each unit="kg");
equation
  connect(evaporators.TWall, TWall);
  connect(evaporators.m, mRefrigerant);
end Detailed;
