package Frosted "A store whose coils are resolved along the air stream, and gather frost"
  import Coldloop.Units;

  function saturation "Humidity ratio of saturated air at 1 atm, by Magnus's formula over ice"
    input Units.Temperature T;
    output Real x(unit="1");
  protected
    Real p(unit="Pa");
  algorithm
    p := 611.2*exp(22.46*(T - 273.15)/(T - 0.53));
    x := 0.622*p/(101325 - p);
  end saturation;

  model Coil "Rows of tubes that the air passes in turn, each with its own wall and frost"
    extends Coldloop.Interfaces.PartialEvaporator;
    constant Integer n = 3 "Rows";
    constant Units.SpecificHeatCapacity cAir = 1000;
    constant Units.SpecificEnthalpy hFrost = 2.83e6 "From vapour to ice";
    parameter Units.ThermalConductance GAirWall "Air to the wall of a clean coil";
    parameter Units.ThermalConductance GWallRefrigerant "Wall to a full charge";
    parameter Units.HeatCapacity CWall "Of all rows";
    parameter Units.Time tFill "Time constant of filling";
    parameter Units.MassFlowRate mFan_flow "Air through the coil";
    parameter Units.Fraction humidity "Of the case's air, relative to ice";
    parameter Units.Mass mFrostHalf "The frost that halves the conductance";
    parameter Units.Temperature TWall_start;

    Units.Temperature TRow[n](each start=TWall_start, each fixed=true, each nominal=300);
    Units.Mass mFrost[n](each start=0, each fixed=true) "Frost on each row";
    Units.Mass m(start=0, fixed=true) "Liquid refrigerant";
    Units.Temperature TStream[n + 1] "Air before each row, and after the last";
    Real xStream[n + 1](each unit="1") "Its humidity ratio";
    Units.Fraction effectiveness[n];
    Units.HeatFlowRate QBoil_flow[n] "From each row to the refrigerant";
    Units.MassFlowRate mBoil_flow;
  equation
    TStream[1] = air.T;
    xStream[1] = humidity*saturation(air.T);
    for k in 1:n loop
      effectiveness[k] = 1 - exp(-GAirWall/n/(1 + n*mFrost[k]/mFrostHalf)/(mFan_flow*cAir));
      TStream[k + 1] = TStream[k] - effectiveness[k]*(TStream[k] - TRow[k]);
      xStream[k + 1] = xStream[k] - effectiveness[k]*max(xStream[k] - saturation(TRow[k]), 0);
      der(mFrost[k]) = mFan_flow*(xStream[k] - xStream[k + 1]);
      QBoil_flow[k] = GWallRefrigerant/n*m/mMax*(TRow[k] - TEvaporation);
      CWall/n*der(TRow[k]) = mFan_flow*(cAir*(TStream[k] - TStream[k + 1])
        + hFrost*(xStream[k] - xStream[k + 1])) - QBoil_flow[k];
    end for;
    air.Q_flow = mFan_flow*cAir*(TStream[1] - TStream[n + 1]);
    mBoil_flow = sum(QBoil_flow)/Coldloop.R134a.latentHeat(outlet.p);
    der(m) = valve*(mMax - m)/tFill - (1 - valve)*mBoil_flow;
    outlet.m_flow = -mBoil_flow;
  end Coil;

  model Store "Four cases in a row, with no defrost. The coil's values are made up, not measured"
    extends Coldloop.Stores.PartialStore(
      nCases=4, nCompressors=4, nPairs=3, VCompressor_flow=0.01,
      redeclare Coil evaporators(
        each GAirWall=GAirWall, each GWallRefrigerant=GWallRefrigerant, each CWall=mWall*cWall,
        each tFill=tFill, each mFan_flow=mFan_flow, each humidity=humidity,
        each mFrostHalf=mFrostHalf, each TWall_start=273.15));
    // Under the names of Coldloop.Stores.Detailed, these reach the controllers' data sheet.
    parameter Units.ThermalConductance GAirWall = 650;
    parameter Units.ThermalConductance GWallRefrigerant = 4000;
    parameter Units.Mass mWall = 260;
    parameter Units.SpecificHeatCapacity cWall = 385;
    parameter Units.Time tFill = 40;
    // The controllers know nothing of these.
    parameter Units.MassFlowRate mFan_flow = 1.5;
    parameter Units.Fraction humidity = 0.6;
    parameter Units.Mass mFrostHalf = 40;
  equation
    for i in 1:3 loop
      connect(neighbours[i].port_a, cases[i].air);
      connect(neighbours[i].port_b, cases[i + 1].air);
    end for;
  end Store;
end Frosted;
