within Coldloop.Interfaces;
partial model PartialEvaporator "What a store needs from an evaporator and its expansion valve"
  parameter Units.Mass mMax(min=1e-6) "Refrigerant in a full evaporator";

  RealInput valve(unit="1") "Expansion valve: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  HeatPort air "The air that is cooled"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  RefrigerantPort outlet "Vapour to the suction manifold"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));

  Units.Temperature TEvaporation "Evaporation temperature";
equation
  TEvaporation = R134a.evaporationTemperature(outlet.p);

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Polygon(points={{-90,15},{-50,-15},{-50,15},{-90,-15},{-90,15}}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-50,0},{-35,0},{-25,50},{-5,-50},{15,50},{35,-50},{55,50},{65,0},{90,0}},
        color={0,127,255}, thickness=1),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>An evaporator adds two equations: one for the heat that it takes from the air, and one for the
vapour that it sends on. Extend this class to put an evaporator of your own into
<a href=\"modelica://Coldloop.Stores.PartialStore\">Stores.PartialStore</a>.</p>
</html>"));
end PartialEvaporator;
