within Coldloop.Curves;
function volume "A polynomial of degrees 3, 2 and 3 in three variables"
  extends Icons.Function;
  input Real c[48] "Coefficients, the constant first and the power of x3 running fastest";
  input Real x1 "First variable";
  input Real x2 "Second variable";
  input Real x3 "Third variable";
  output Real y "Value";
protected
  Real plane "The factor of one power of x1";
  Real row "Within that, the factor of one power of x2";
algorithm
  y := 0;
  for i in 3:-1:0 loop
    plane := 0;
    for j in 2:-1:0 loop
      row := 0;
      for k in 4:-1:1 loop
        row := row*x3 + c[12*i + 4*j + k];
      end for;
      plane := plane*x2 + row;
    end for;
    y := y*x1 + plane;
  end for;

  annotation(
    Documentation(info="<html>
<p>By Horner's rule in each variable.</p>
</html>"));
end volume;
