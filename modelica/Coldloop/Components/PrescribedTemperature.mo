within Coldloop.Components;
model PrescribedTemperature "A temperature that follows an input"
  Interfaces.RealInput T(unit="K") "Temperature"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.HeatPort port "Gives or takes any heat"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
equation
  port.T = T;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}, fillColor={255,240,235},
        fillPattern=FillPattern.Solid),
      Text(extent={{-70,50},{70,-50}}, textString="T(t)", textColor={191,0,0}),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>A zone of the shop. For one that never changes, choose <a href=\"modelica://Coldloop.Components.FixedTemperature\">Components.FixedTemperature</a>.</p>
</html>"));
end PrescribedTemperature;
