within Coldloop;
package Controls "The conventional controller of a store"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Line(points={{-80,-50},{30,-50},{30,50},{80,50},{-30,50},{-30,-50}}, color={0,0,127})}),
    Documentation(info="<html>
<p>Sampled controllers. They have when-clauses, so they need a full Modelica tool such as
OpenModelica; the built-in compiler of coldloop refuses them.</p>
</html>"));
end Controls;
