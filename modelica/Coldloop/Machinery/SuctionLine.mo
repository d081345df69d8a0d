within Coldloop.Machinery;
model SuctionLine "The vapour between the coils of a group and its compressors"
  replaceable package Refrigerant = Refrigerants.R448A
    constrainedby Refrigerants.PartialRefrigerant "The refrigerant"
    annotation(choicesAllMatching=true);
  parameter Units.Volume V(min=1e-6) = 5 "Effective volume";
  parameter Units.TemperatureDifference dTSuperheat(min=0) = 8 "Superheat after the coils";
  parameter Units.Temperature T_start = 265.15 "Evaporation temperature at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.HeatPort coils "For all coils, at the evaporation temperature"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.CircuitPort liquid "Liquid for the coils"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.CircuitPort vapour "For all compressors, and vapour from elsewhere"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));

  Units.Pressure p(start=Refrigerant.dewPressure(T_start), fixed=true, nominal=1e7)
    "Suction pressure";
  Units.SpecificEnthalpy h(nominal=1e6, fixed=true,
    start=Refrigerant.vapourEnthalpy(Refrigerant.dewPressure(T_start), dTSuperheat))
    "Enthalpy of the vapour";
  Units.Mass M "Mass of the vapour";
  Units.MassFlowRate mCoils_flow "Vapour from the coils";
protected
  Units.SpecificEnthalpy hCoils "Enthalpy after the coils";
equation
  coils.T = Refrigerant.dewTemperature(p);
  hCoils = Refrigerant.vapourEnthalpy(p, dTSuperheat);
  mCoils_flow = coils.Q_flow/(hCoils - liquid.h);
  liquid.m_flow = mCoils_flow;
  liquid.H_flow = mCoils_flow*liquid.h;
  vapour.p = p;
  vapour.h = h;
  M = V*Refrigerant.dewDensity(p);
  V*Refrigerant.dewDensityByPressure(p)*der(p) = mCoils_flow + vapour.m_flow;
  M*der(h) = mCoils_flow*(hCoils - h) + vapour.H_flow - vapour.m_flow*h;

  annotation(
    Icon(graphics={
      Line(points={{0,50},{0,90}}, color={191,0,0}, thickness=1),
      Rectangle(extent={{-100,50},{100,-50}}, lineColor={0,127,255}, radius=50,
        fillColor={200,228,255}, fillPattern=FillPattern.Solid),
      Text(extent={{-60,35},{60,-35}}, textString="p, h"),
      Text(extent={{-150,-60},{150,-100}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The expansion valves feed as much liquid as the coils' heat turns into vapour of a fixed
superheat. That mixes with whatever else comes in, such as flash gas:</p>
<pre>
dM/dt     = sum(m_flow),   with M = V dewDensity(p)
d(M h)/dt = sum(H_flow) + coils.Q_flow
</pre>
<p>The volume is larger than that of the pipes, as it also stands for the metal and the liquid
that slow a change of pressure. For the paper's plants choose <a href=\"modelica://Coldloop.Components.SuctionManifold\">Components.SuctionManifold</a>.</p>
</html>"));
end SuctionLine;
