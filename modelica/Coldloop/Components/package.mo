within Coldloop;
package Components "The parts of a plant"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Ellipse(extent={{-60,60},{60,-60}}, lineColor={95,95,95}),
      Line(points={{-42,42},{56,20}}, color={95,95,95}),
      Line(points={{-42,-42},{56,-20}}, color={95,95,95})}),
    Documentation(info="<html>
<p>The parts have no default values. <a href=\"modelica://Coldloop.Stores\">Stores</a> gives them theirs.</p>
</html>"));
end Components;
