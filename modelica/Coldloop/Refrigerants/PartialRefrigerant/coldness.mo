within Coldloop.Refrigerants.PartialRefrigerant;
function coldness "The variable of the fits by temperature"
  extends Icons.Function;
  input Units.Temperature T "Saturation temperature";
  output Real u "Root of the distance from the critical point";
algorithm
  u := sqrt(1 - Curves.held(T, TMin, TMax)/TCritical);

  annotation(
    Documentation(info="<html>
<p>Saturated properties are steep in T near the critical point, and smooth in this.</p>
</html>"));
end coldness;
