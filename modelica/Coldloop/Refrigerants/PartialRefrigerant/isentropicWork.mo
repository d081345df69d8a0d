within Coldloop.Refrigerants.PartialRefrigerant;
function isentropicWork "Work of ideal compression"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  input Units.SpecificEnthalpy h "Enthalpy of the vapour";
  input Units.Pressure pDischarge "Pressure after it";
  output Units.SpecificEnthalpy w "Rise in enthalpy";
protected
  Real rise = log(max(pDischarge/p, 1)) "Logarithm of the pressure ratio";
algorithm
  w := p/vapourDensity(p, h)*rise*Curves.volume(cWork, logPressure(p), excess(p, h), rise);

  annotation(
    Documentation(info="<html>
<p>The fit is the ratio to the isothermal work of an ideal gas.</p>
</html>"));
end isentropicWork;
