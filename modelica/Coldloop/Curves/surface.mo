within Coldloop.Curves;
function surface "A polynomial of degree 4 in each of two variables"
  extends Icons.Function;
  input Real c[25] "Coefficients, the constant first and the power of x2 running fastest";
  input Real x1 "First variable";
  input Real x2 "Second variable";
  output Real y "Value";
protected
  Real row "The factor of one power of x1";
algorithm
  y := 0;
  for i in 4:-1:0 loop
    row := 0;
    for j in 5:-1:1 loop
      row := row*x2 + c[5*i + j];
    end for;
    y := y*x1 + row;
  end for;

  annotation(
    Documentation(info="<html>
<p>By Horner's rule in each variable.</p>
</html>"));
end surface;
