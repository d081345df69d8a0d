within Coldloop.Refrigerants.PartialRefrigerant;
function dewDensityByPressure "Derivative of dewDensity by pressure"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  output Units.DensityByPressure dd "Derivative";
protected
  Real slope = 0 "Of the logarithm of density, by that of pressure";
algorithm
  for i in 6:-1:2 loop
    slope := slope*logPressure(p) + (i - 1)*cDensity[i];
  end for;
  dd := slope*dewDensity(p)/Curves.held(p, pMin, pSuctionMax);

  annotation(
    Documentation(info="<html>
<p>It is the exact derivative of the fit, so a mass balance closes.</p>
</html>"));
end dewDensityByPressure;
