within Coldloop.R134a;
function densityByPressure
  input Units.Pressure p "Suction pressure";
  output Units.DensityByPressure ddp;
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  ddp := (-0.0329*P^3 + 0.2161*P^2 - 0.4742*P + 5.4817)/1e5;
end densityByPressure;
