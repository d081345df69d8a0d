within Coldloop.Refrigerants.PartialRefrigerant;
function liquidEnthalpy "Enthalpy of the liquid"
  extends Icons.Function;
  input Units.Temperature T "Its temperature";
  output Units.SpecificEnthalpy h "Enthalpy";
algorithm
  h := Curves.polynomial(cLiquid, coldness(T));

  annotation(
    Documentation(info="<html>
<p>That of saturated liquid, which also serves for subcooled liquid at the same temperature.</p>
</html>"));
end liquidEnthalpy;
