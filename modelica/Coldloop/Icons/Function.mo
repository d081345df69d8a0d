within Coldloop.Icons;
partial function Function "Icon of a function"

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={200,110,30}, fillColor={255,225,190},
        fillPattern=FillPattern.Solid),
      Text(extent={{-80,80},{80,-80}}, textString="f", textColor={200,110,30})}),
    Documentation(info="<html>
<p>The letter f in a circle.</p>
</html>"));
end Function;
