within Coldloop.Components;
model WallEvaporator "An evaporator with a wall and a charge of refrigerant"
  extends Interfaces.PartialEvaporator;
  parameter Units.ThermalConductance GAirWall "Conductance between air and wall";
  parameter Units.ThermalConductance GWallRefrigerant
    "Conductance between wall and refrigerant, when full";
  parameter Units.Mass mWall(min=1e-6) "Mass of the wall";
  parameter Units.SpecificHeatCapacity cWall(min=1e-6) "Specific heat capacity of the wall";
  parameter Units.Time tFill(min=1e-6) "Time constant of filling";
  parameter Units.Temperature TWall_start "Wall temperature at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Mass m_start "Liquid refrigerant at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RealOutput TWall(unit="K", displayUnit="degC", nominal=300,
    start=TWall_start, fixed=true) "Wall temperature"
    annotation(Placement(transformation(extent={{100,50},{120,70}})));
  Interfaces.RealOutput m(unit="kg", start=m_start, fixed=true) "Liquid refrigerant"
    annotation(Placement(transformation(extent={{100,-70},{120,-50}})));

  Units.HeatFlowRate QBoil_flow "Heat from the wall to the refrigerant";
  Units.MassFlowRate mBoil_flow "Refrigerant that boils off";
equation
  air.Q_flow = GAirWall*(air.T - TWall);
  QBoil_flow = GWallRefrigerant*m/mMax*(TWall - TEvaporation);
  mBoil_flow = QBoil_flow/R134a.latentHeat(outlet.p);
  mWall*cWall*der(TWall) = air.Q_flow - QBoil_flow;
  der(m) = valve*(mMax - m)/tFill - (1 - valve)*mBoil_flow;
  outlet.m_flow = -mBoil_flow;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-80,82},{80,64}}, fillColor={160,160,164},
        fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>The evaporator of Larsen, Izadi-Zamanabadi and Wisniewski (2007). Heat passes from the air
through the wall into the refrigerant, over an area in proportion to the charge:</p>
<pre>
QBoil = GWallRefrigerant (m/mMax) (TWall - TEvaporation)
mWall cWall dTWall/dt = GAirWall (TAir - TWall) - QBoil
dm/dt = (mMax - m)/tFill       with the valve open
dm/dt = -QBoil/latentHeat      with it closed
</pre>
<p>All that boils goes to the manifold, so cooling goes on after the valve has closed, and every
joule of it loads the compressors. Choose <a href=\"modelica://Coldloop.Components.PaperEvaporator\">Components.PaperEvaporator</a>
only to reproduce the paper.</p>
</html>"));
end WallEvaporator;
