within Coldloop.Refrigerants.PartialRefrigerant;
function dewTemperature "Dew point at a pressure"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  output Units.Temperature T "Dew point";
algorithm
  T := Curves.polynomial(cTemperature, log(Curves.held(p, pMin, pMax)/pSuctionMax));

  annotation(
    Documentation(info="<html>
<p>The inverse of <code>dewPressure</code>, to 0.02 K.</p>
</html>"));
end dewTemperature;
