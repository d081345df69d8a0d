within Coldloop.Machinery;
type FanControl = enumeration(
    VariableSpeed "All fans slow down together",
    TwoSpeed "Half or full speed, with dampers",
    Cycling "Fans are switched off one by one",
    Dampers "Full speed against dampers",
    Curve "A curve of the air's temperature")
  "How a condenser lowers its air flow"
  annotation(
    Documentation(info="<html>
<p><a href=\"modelica://Coldloop.Machinery.fanPower\">Machinery.fanPower</a> gives the power of each.</p>
</html>"));
