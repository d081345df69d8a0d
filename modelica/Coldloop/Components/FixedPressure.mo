within Coldloop.Components;
model FixedPressure "A suction pressure that no flow changes"
  parameter Units.Pressure p(min=R134a.pMin, max=R134a.pMax) "Pressure";

  Interfaces.RefrigerantPort port "Gives or takes any flow of vapour"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
equation
  port.p = p;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Text(extent={{-60,60},{60,-60}}, textString="p", textColor={0,127,255}),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Sets <code>port.p = p</code>, to study an evaporator alone. For a pressure that follows the
load, choose <a href=\"modelica://Coldloop.Components.SuctionManifold\">Components.SuctionManifold</a>.</p>
</html>"));
end FixedPressure;
