within Coldloop.R134a;
function compressionWork
  input Units.Pressure p "Suction pressure";
  output Units.EnergyDensity w;
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  w := (0.0265*P^3 - 0.4346*P^2 + 2.4923*P + 1.2189)*1e5;
end compressionWork;
