within Coldloop.Refrigerants.PartialRefrigerant;
function dewPressure "Pressure at a dew point"
  extends Icons.Function;
  input Units.Temperature T "Dew point";
  output Units.Pressure p "Pressure";
algorithm
  p := pSuctionMax*exp(Curves.polynomial(cPressure, coldness(T)));

  annotation(
    Documentation(info="<html>
<p>For evaporating and condensing temperatures alike.</p>
</html>"));
end dewPressure;
