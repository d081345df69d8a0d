within Coldloop.R134a;
function density
  input Units.Pressure p "Suction pressure";
  output Units.Density d;
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  d := 4.6073*P + 0.3798;
end density;
