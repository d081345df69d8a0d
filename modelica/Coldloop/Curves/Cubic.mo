within Coldloop.Curves;
block Cubic "A cubic that is held outside its range"
  extends Icons.Block;
  parameter Real a0 = 1 "Constant";
  parameter Real a1 = 0 "Factor of u";
  parameter Real a2 = 0 "Factor of u^2";
  parameter Real a3 = 0 "Factor of u^3";
  parameter Real uMin = -100 "Lower end of the range";
  parameter Real uMax = 100 "Upper end of the range";

  Interfaces.RealInput u "In the units of the data sheet"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealOutput y "Value, never below zero"
    annotation(Placement(transformation(extent={{100,-10},{120,10}})));

  Real outside "1 while the curve is held, and otherwise 0";
protected
  Real x "The input, held";
equation
  x = held(u, uMin, uMax);
  y = max(0, a0 + x*(a1 + x*(a2 + x*a3)));
  outside = noEvent(if u < uMin or u > uMax then 1 else 0);

  annotation(
    Icon(graphics={
      Line(points={{-80,-50},{-45,-50},{-10,-30},{15,30},{45,50},{80,50}}, color={0,0,127})}),
    Documentation(info="<html>
<p>A factor from a data sheet, such as an efficiency against the pressure ratio.</p>
</html>"));
end Cubic;
