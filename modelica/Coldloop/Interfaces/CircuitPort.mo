within Coldloop.Interfaces;
connector CircuitPort "A point of a whole refrigerant circuit"
  Units.Pressure p "Pressure";
  flow Units.MassFlowRate m_flow "Mass flow into the component";
  Units.SpecificEnthalpy h "Enthalpy of what leaves the vessel at this point";
  flow Units.HeatFlowRate H_flow "Enthalpy flow into the component";

  annotation(
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={0,127,255},
        fillPattern=FillPattern.Solid),
      Ellipse(extent={{-45,45},{45,-45}}, lineColor={0,127,255}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>At each point one vessel, a suction line or a condenser, gives <code>p</code> and <code>h</code>.
The other components give the flows. For the paper's plants, whose refrigerant carries no enthalpy,
choose <a href=\"modelica://Coldloop.Interfaces.RefrigerantPort\">Interfaces.RefrigerantPort</a>.</p>
</html>"));
end CircuitPort;
