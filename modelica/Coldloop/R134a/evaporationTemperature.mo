within Coldloop.R134a;
function evaporationTemperature
  input Units.Pressure p "Suction pressure";
  output Units.Temperature T;
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  T := 273.15 - 4.3544*P^2 + 29.2240*P - 51.2005;
end evaporationTemperature;
