within Coldloop.MoistAir;
function dewPoint "Dew point"
  extends Icons.Function;
  input Units.Temperature T "Temperature";
  input Real phi(unit="1") "Relative humidity";
  output Units.Temperature TDew "Dew point";
protected
  Real g = log(max(phi, 0.001)) + 17.625*(T - 273.15)/(T - 30.11) "Magnus exponent";
algorithm
  TDew := 273.15 + 243.04*g/(17.625 - g);

  annotation(
    Documentation(info="<html>
<p>The Magnus formula, read backwards.</p>
</html>"));
end dewPoint;
