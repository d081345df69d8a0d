within Coldloop.R134a;
function latentHeat
  input Units.Pressure p "Suction pressure";
  output Units.SpecificEnthalpy h;
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  h := (0.0217*P^2 - 0.1704*P + 2.2988)*1e5;
end latentHeat;
