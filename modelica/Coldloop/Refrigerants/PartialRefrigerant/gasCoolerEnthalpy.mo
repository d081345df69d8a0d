within Coldloop.Refrigerants.PartialRefrigerant;
function gasCoolerEnthalpy "Enthalpy after a gas cooler at gasCoolerPressure"
  extends Icons.Function;
  input Units.Temperature T "Its outlet";
  output Units.SpecificEnthalpy h "Enthalpy";
protected
  Real degC = Curves.held(T - 273.15, 15, 56) "The outlet in degC";
algorithm
  h := noEvent(if degC < 30.34 then Curves.polynomial(cDense, sqrt(31.5 - min(degC, 31)))
    else Curves.polynomial(cSupercritical, sqrt(max(degC, 30) - 29.5)));

  annotation(
    Documentation(info="<html>
<p>It holds from 15 to 56 degC. The pressure leaves 75 bar at 30.34 degC.</p>
</html>"));
end gasCoolerEnthalpy;
