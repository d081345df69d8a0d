within Coldloop;
package Validation "Components against solutions in closed form"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Line(points={{-55,0},{-15,-45},{55,50}}, color={75,138,73}, thickness=2)}),
    Documentation(info="<html>
<p>Each model stops with an error if <code>simulated</code> parts from <code>exact</code>.</p>
</html>"));
end Validation;
