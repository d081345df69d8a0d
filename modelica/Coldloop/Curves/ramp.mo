within Coldloop.Curves;
function ramp "0 below zero, 1 above one, and a line between"
  extends Icons.Function;
  input Real x "Value";
  output Real y "Share";
algorithm
  y := held(x, 0, 1);

  annotation(
    Documentation(info="<html>
<p>Stands for a switch where an event would cost time and add nothing.</p>
</html>"));
end ramp;
