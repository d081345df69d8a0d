within Coldloop.R134a;
function evaporationTemperature "Evaporation temperature"
  extends Icons.Function;
  input Units.Pressure p "Suction pressure";
  output Units.Temperature T "Evaporation temperature";
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  T := 273.15 - 4.3544*P^2 + 29.2240*P - 51.2005;

  annotation(
    Documentation(info="<html>
<p>The fit peaks at 3.36 bar and then falls, which the real curve does not.</p>
</html>"));
end evaporationTemperature;
