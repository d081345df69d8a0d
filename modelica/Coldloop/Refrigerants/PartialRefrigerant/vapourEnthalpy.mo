within Coldloop.Refrigerants.PartialRefrigerant;
function vapourEnthalpy "Enthalpy of the vapour"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  input Units.TemperatureDifference dT "Superheat";
  output Units.SpecificEnthalpy h "Enthalpy";
algorithm
  h := Curves.polynomial(cEnthalpy, logPressure(p))
    + dT*Curves.surface(cSuperheat, logPressure(p), Curves.held(dT, 0, 70)/100);

  annotation(
    Documentation(info="<html>
<p>The second fit is the mean specific heat above the dew point.</p>
</html>"));
end vapourEnthalpy;
