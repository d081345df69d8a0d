within Coldloop.Curves;
function polynomial "A polynomial in one variable"
  extends Icons.Function;
  input Real c[:] "Coefficients, the constant first";
  input Real x "Variable";
  output Real y "Value";
algorithm
  y := 0;
  for i in size(c, 1):-1:1 loop
    y := y*x + c[i];
  end for;

  annotation(
    Documentation(info="<html>
<p>By Horner's rule.</p>
</html>"));
end polynomial;
