within Coldloop.Machinery;
function lowestAsked "The lowest set point that any group asks for"
  extends Icons.Function;
  input Units.Temperature asked[:] "Set points, with 0 from a group that asks for none";
  output Units.Temperature T "The lowest, or 0 if none is asked for";
algorithm
  T := 0;
  for i in 1:size(asked, 1) loop
    T := noEvent(if asked[i] > 0 and T > 0 then min(T, asked[i]) else max(T, asked[i]));
  end for;

  annotation(
    Documentation(info="<html>
<p>For a condenser that groups share.</p>
</html>"));
end lowestAsked;
