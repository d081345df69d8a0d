within Coldloop.Refrigerants.PartialRefrigerant;
function logPressure "The variable of the fits of the vapour"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  output Real z "Logarithm of the scaled pressure";
algorithm
  z := log(Curves.held(p, pMin, pSuctionMax)/pSuctionMax);

  annotation(
    Documentation(info="<html>
<p>It is 0 at the top of the range.</p>
</html>"));
end logPressure;
