within;
package Coldloop "Supermarket refrigeration plants for the study of their control"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Line(points={{0,-70},{0,70}}, color={0,127,255}, thickness=1),
      Line(points={{-60,-35},{60,35}}, color={0,127,255}, thickness=1),
      Line(points={{-60,35},{60,-35}}, color={0,127,255}, thickness=1)}),
    Documentation(info="<html>
<p>Display cases, evaporators, a suction manifold and a compressor rack, with R134a as the
refrigerant; and the cases, racks and condensers of a real store. The library needs no other library.</p>
<p>Simulate <a href=\"modelica://Coldloop.Examples.DetailedBaseline\">Examples.DetailedBaseline</a> first,
then read the <a href=\"modelica://Coldloop.UsersGuide\">UsersGuide</a>.</p>
</html>"));
end Coldloop;
