within Coldloop.Validation;
partial model PartialCheck "Holds a simulated value to an exact one"
  parameter Real tolerance(min=0) = 1e-3 "Largest difference that passes";

  output Real simulated "What the components give";
  output Real exact "The solution in closed form";
equation
  assert(abs(simulated - exact) < tolerance, "In " + getInstanceName() + ": the model gives "
    + String(simulated) + ", but the exact value is " + String(exact) + ".");

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={75,138,73}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-55,0},{-15,-45},{55,50}}, color={75,138,73}, thickness=2)}),
    Documentation(info="<html>
<p>An extending model gives one equation for each of the two outputs.</p>
</html>"));
end PartialCheck;
