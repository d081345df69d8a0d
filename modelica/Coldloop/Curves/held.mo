within Coldloop.Curves;
function held "A value, held between two ends"
  extends Icons.Function;
  input Real x "Value";
  input Real low "Lower end";
  input Real high "Upper end";
  output Real y "The value, or the end that it has passed";
algorithm
  y := min(max(x, low), high);

  annotation(
    Documentation(info="<html>
<p>It raises no event.</p>
</html>"));
end held;
