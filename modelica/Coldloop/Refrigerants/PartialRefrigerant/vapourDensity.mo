within Coldloop.Refrigerants.PartialRefrigerant;
function vapourDensity "Density of superheated vapour"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  input Units.SpecificEnthalpy h "Enthalpy of the vapour";
  output Units.Density d "Density";
protected
  Real e = excess(p, h) "Superheat";
algorithm
  d := dewDensity(p)/(1 + e*Curves.surface(cExpansion, logPressure(p), e));

  annotation(
    Documentation(info="<html>
<p>Turns the volume that a compressor draws into a mass.</p>
</html>"));
end vapourDensity;
