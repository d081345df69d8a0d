within Coldloop.Refrigerants.PartialRefrigerant;
function dewDensity "Density of saturated vapour"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  output Units.Density d "Density";
algorithm
  d := exp(Curves.polynomial(cDensity, logPressure(p)));

  annotation(
    Documentation(info="<html>
<p>Gives the mass in a suction line.</p>
</html>"));
end dewDensity;
