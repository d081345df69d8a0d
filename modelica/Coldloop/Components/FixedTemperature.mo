within Coldloop.Components;
model FixedTemperature "A temperature that no heat flow changes"
  parameter Units.Temperature T "Temperature";

  Interfaces.HeatPort port "Gives or takes any heat flow"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
equation
  port.T = T;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}, fillColor={255,235,230},
        fillPattern=FillPattern.Solid),
      Text(extent={{-60,60},{60,-60}}, textString="T", textColor={191,0,0}),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Sets <code>port.T = T</code>. In a store it stands for the air of the shop.</p>
</html>"));
end FixedTemperature;
