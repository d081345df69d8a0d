within Coldloop.Interfaces;
connector HeatPort "A point at which heat flows"
  Units.Temperature T "Temperature";
  flow Units.HeatFlowRate Q_flow "Heat flow into the component";

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={191,0,0}, fillColor={191,0,0},
        fillPattern=FillPattern.Solid)}),
    Diagram(graphics={
      Rectangle(extent={{-50,50},{50,-50}}, lineColor={191,0,0}, fillColor={191,0,0},
        fillPattern=FillPattern.Solid),
      Text(extent={{-150,120},{150,60}}, textString="%name")}),
    Documentation(info="<html>
<p>Connected ports have one temperature, and their heat flows add up to zero.</p>
</html>"));
end HeatPort;
