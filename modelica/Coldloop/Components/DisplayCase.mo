within Coldloop.Components;
model DisplayCase
  parameter Units.Mass mFood;
  parameter Units.SpecificHeatCapacity cFood;
  parameter Units.Mass mAir;
  parameter Units.SpecificHeatCapacity cAir;
  parameter Units.ThermalConductance GFoodAir;
  parameter Units.ThermalConductance GAmbient;
  parameter Units.Temperature TAir_start;
  parameter Units.Temperature TFood_start;
  Interfaces.HeatPort air;
  Interfaces.HeatPort ambient;
  Interfaces.RealInput QLoad(unit="W");
  Interfaces.RealInput GDoor(unit="W/K");
  Interfaces.RealInput mStock(unit="kg/s");
  Interfaces.RealInput TStock(unit="K");
  Interfaces.RealOutput TAir(unit="K", nominal=300, start=TAir_start, fixed=true);
  Interfaces.RealOutput TFood(unit="K", nominal=300, start=TFood_start, fixed=true);
  Units.HeatFlowRate QFood_flow;
equation
  air.T = TAir;
  QFood_flow = GFoodAir*(TFood - TAir);
  ambient.Q_flow = (GAmbient + GDoor)*(ambient.T - TAir);
  mAir*cAir*der(TAir) = QFood_flow + ambient.Q_flow + air.Q_flow + QLoad;
  mFood*cFood*der(TFood) = mStock*cFood*(TStock - TFood) - QFood_flow;
end DisplayCase;
