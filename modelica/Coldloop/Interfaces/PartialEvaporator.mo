within Coldloop.Interfaces;
partial model PartialEvaporator
  parameter Units.Mass mMax(min=1e-6) "Refrigerant in a full evaporator";
  RealInput valve(unit="1") "Expansion valve: 0 closed, 1 open";
  HeatPort air "The air that is cooled";
  RefrigerantPort outlet "Vapour to the suction manifold";
  Units.Temperature TEvaporation "Evaporation temperature";
equation
  TEvaporation = R134a.evaporationTemperature(outlet.p);
end PartialEvaporator;
