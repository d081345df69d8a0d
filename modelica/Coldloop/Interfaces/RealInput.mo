within Coldloop.Interfaces;
connector RealInput = input Real "A signal that a component reads"
  annotation(
    Icon(graphics={
      Polygon(points={{-100,100},{100,0},{-100,-100},{-100,100}}, lineColor={0,0,127},
        fillColor={0,0,127}, fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Polygon(points={{-50,50},{50,0},{-50,-50},{-50,50}}, lineColor={0,0,127},
        fillColor={0,0,127}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,120},{150,60}}, textString="%name")}),
    Documentation(info="<html>
<p>Give the unit where the connector is declared.</p>
</html>"));
