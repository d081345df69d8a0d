within Coldloop.Curves;
function tenCoefficients "A compressor maker's polynomial"
  extends Icons.Function;
  input Real c[10] "Of 1, S, D, S^2, S D, D^2, S^3, S^2 D, S D^2 and D^3";
  input Real S "Suction side";
  input Real D "Discharge side";
  output Real y "Value";
algorithm
  y := c[1] + S*(c[2] + S*(c[4] + S*c[7] + D*c[8]) + D*(c[5] + D*c[9]))
    + D*(c[3] + D*(c[6] + D*c[10]));

  annotation(
    Documentation(info="<html>
<p>The form and the order of AHRI 540 and EN 12900.</p>
</html>"));
end tenCoefficients;
