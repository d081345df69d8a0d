within Coldloop.Interfaces;
connector RefrigerantPort "A point at which refrigerant vapour flows"
  Units.Pressure p "Suction pressure";
  flow Units.MassFlowRate m_flow "Vapour flow into the component";

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={0,127,255},
        fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Ellipse(extent={{-50,50},{50,-50}}, lineColor={0,127,255}, fillColor={0,127,255},
        fillPattern=FillPattern.Solid),
      Text(extent={{-150,120},{150,60}}, textString="%name")}),
    Documentation(info="<html>
<p>Connected ports have one pressure, and their mass flows add up to zero. The port carries no
enthalpy, because the fits give every property of the vapour from its pressure.</p>
</html>"));
end RefrigerantPort;
