within Coldloop.Cabinets;
model FrostingCoil "A coil with a wall, a charge of liquid, frost and a defrost heater"
  parameter Units.ThermalConductance GAirWall = 170 "Conductance between air and a clean wall";
  parameter Units.ThermalConductance GWallRefrigerant = 500
    "Conductance between wall and refrigerant, when full";
  parameter Units.HeatCapacity CWall(min=1e-6) = 2e4 "Heat capacity of the wall";
  parameter Units.Mass mMax(min=1e-6) = 0.4 "Liquid in a full coil";
  parameter Units.SpecificEnthalpy hLatent(min=1) = 1.5e5 "Heat that boils the liquid off";
  parameter Units.HeatFlowRate QMax_flow(min=0) = 3000 "The most that the valve can feed";
  parameter Units.Time tFill(min=1e-6) = 30 "Time constant of filling";
  parameter Units.Mass mFrostMax(min=1e-6) = 6 "Frost on a fully frosted coil";
  parameter Units.Fraction frostLoss = 0.3 "Share of GAirWall that such a coil has lost";
  parameter Units.Fraction stillAir = 0.05 "Share of GAirWall that is left with the fans off";
  parameter Units.Temperature TEnd = 353.15 "Wall temperature at which the heater stops";
  parameter Units.Fraction endsWhenClear = 0 "1 if the heater also stops as the frost goes";
  parameter Units.Temperature TWall_start = 275.15 "Wall temperature at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Mass mFrost_start = 0 "Frost at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RealInput valve(unit="1") "Expansion valve: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{-140,40},{-100,80}})));
  Interfaces.RealInput fans(unit="1") "Fans: 0 off, 1 on"
    annotation(Placement(transformation(extent={{-140,0},{-100,40}})));
  Interfaces.RealInput mWater(unit="kg/s") "Moisture that condenses on the coil"
    annotation(Placement(transformation(extent={{-140,-40},{-100,0}})));
  Interfaces.RealInput QDefrost(unit="W") "What the heater gives until it is stopped"
    annotation(Placement(transformation(extent={{-140,-80},{-100,-40}})));
  Interfaces.HeatPort air "The air that is cooled"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.HeatPort refrigerant "At the evaporation temperature"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));

  Units.Temperature TWall(start=TWall_start, fixed=true) "Wall temperature";
  Units.Mass m(start=0, fixed=true, nominal=10) "Liquid refrigerant";
  Units.Mass mFrost(start=mFrost_start, fixed=true, nominal=100) "Frost";
  Units.HeatFlowRate QBoil_flow "Heat from the wall to the refrigerant";
  Units.HeatFlowRate QHeater_flow "Heat from the heater";
protected
  Real cover "Near 1 while there is frost, and 0 once it has gone";
  Units.MassFlowRate mFreeze_flow "Water that freezes";
  Units.MassFlowRate mMelt_flow "Frost that melts and drains";
equation
  air.Q_flow = GAirWall*(1 - frostLoss*mFrost/mFrostMax)*(stillAir + (1 - stillAir)*fans)
    *(air.T - TWall);
  QBoil_flow = m/mMax*Curves.held(GWallRefrigerant*(TWall - refrigerant.T), 0, QMax_flow);
  refrigerant.Q_flow = -QBoil_flow;
  der(m) = valve*(mMax - m)/tFill - (1 - valve)*QBoil_flow/hLatent;

  cover = mFrost/(mFrost + 0.05*mFrostMax);
  QHeater_flow = QDefrost*Curves.ramp((TEnd - TWall)/3)*(1 - endsWhenClear*(1 - cover));
  mFreeze_flow = mWater*Curves.ramp(273.15 - TWall)*(1 - mFrost/mFrostMax);
  mMelt_flow = mFrost*Curves.held(TWall - 273.15, 0, 5)/600
    + 0.7*cover*QHeater_flow/MoistAir.hFreezing;
  der(mFrost) = mFreeze_flow - mMelt_flow;
  CWall*der(TWall) = air.Q_flow + QHeater_flow - QBoil_flow + mWater*MoistAir.hCondensing
    + (mFreeze_flow - mMelt_flow)*MoistAir.hFreezing;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-80,0},{-55,0},{-40,50},{-15,-50},{10,50},{35,-50},{50,0},{90,0}},
        color={0,127,255}, thickness=1),
      Line(points={{-70,-75},{70,-75}}, color={191,0,0}, thickness=1),
      Text(extent={{-70,95},{70,45}}, textString="* * *", textColor={95,95,95}),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Wall and charge are those of <a href=\"modelica://Coldloop.Components.WallEvaporator\">Components.WallEvaporator</a>, but the valve limits the boiling,
and no vapour flows back into a coil that is colder than the suction line.</p>
<p>Moisture gives its heat of condensation to the wall. Below 0 degC it freezes, less and less as
the frost nears <code>mFrostMax</code>, and the conductance falls in proportion to the frost.
Above 0 degC the frost melts, with a time constant of ten minutes at 1 K and two from 5 K on.
While there is frost, 70 % of the heater's heat melts it directly, as EnergyPlus has it for an
electric heater. The heater fades out over the last 3 K below <code>TEnd</code>.</p>
</html>"));
end FrostingCoil;
