within Coldloop;
package Stores "Whole plants, with the inputs and outputs of the FMU"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Polygon(points={{-70,-60},{-70,20},{0,70},{70,20},{70,-60},{-70,-60}}, lineColor={95,95,95},
        fillColor={235,245,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-45,0},{45,-40}}, lineColor={0,127,255}, fillColor={200,228,255},
        fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>The two plants in any size, and each as the unit of ten cases that the paper studies,
and the frame of a real store.
The <a href=\"modelica://Coldloop.UsersGuide\">UsersGuide</a> shows how to lay out another store.</p>
</html>"));
end Stores;
