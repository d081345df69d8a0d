within Coldloop.Stores;
model Detailed "The physical plant, whose evaporators have a wall and a charge"
  extends PartialStore(redeclare Components.WallEvaporator evaporators(
    final GAirWall=GAirWall*GAirWallFactor,
    final GWallRefrigerant=GWallRefrigerant*GWallRefrigerantFactor,
    final mWall=mWall*mWallFactor,
    each final cWall=cWall,
    each final tFill=tFill,
    final TWall_start=TWall_start,
    final m_start=mRefrigerant_start));
  parameter Units.ThermalConductance GAirWall = 500 "Conductance between air and wall"
    annotation(Dialog(group="Evaporators"));
  parameter Units.ThermalConductance GWallRefrigerant = 4000
    "Conductance between wall and refrigerant, when full"
    annotation(Dialog(group="Evaporators"));
  parameter Units.Mass mWall(min=1e-6) = 260 "Mass of one wall"
    annotation(Dialog(group="Evaporators"));
  parameter Units.SpecificHeatCapacity cWall(min=1e-6) = 385 "Specific heat capacity of the wall"
    annotation(Dialog(group="Evaporators"));
  parameter Units.Time tFill(min=1e-6) = 40 "Time constant of filling"
    annotation(Dialog(group="Evaporators"));
  parameter Real GAirWallFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times GAirWall, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real GWallRefrigerantFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times GWallRefrigerant, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real mWallFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times mWall, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Units.Temperature TWall_start[nCases] = fill(273.15, nCases) "Walls at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Mass mRefrigerant_start[nCases] = fill(0.0, nCases) "Charges at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RealOutput TWall[nCases](each unit="K", each displayUnit="degC") "Wall temperatures"
    annotation(Placement(transformation(extent={{200,12},{220,32}}),
      iconTransformation(extent={{100,-70},{120,-50}})));
  Interfaces.RealOutput mRefrigerant[nCases](each unit="kg") "Liquid in the evaporators"
    annotation(Placement(transformation(extent={{200,-12},{220,8}}),
      iconTransformation(extent={{100,-100},{120,-80}})));
equation
  connect(evaporators.TWall, TWall)
    annotation(Line(points={{-18,22},{210,22}}, color={0,0,127}));
  connect(evaporators.m, mRefrigerant)
    annotation(Line(points={{-18,-2},{210,-2}}, color={0,0,127}));

  annotation(
    Icon(graphics={
      Text(extent={{-80,-65},{80,-95}}, textString="detailed")}),
    Documentation(info="<html>
<p>A store with <a href=\"modelica://Coldloop.Components.WallEvaporator\">Components.WallEvaporator</a>. All heat that leaves the cases boils
refrigerant that the compressors must draw off. Use this plant for claims about savings.</p>
</html>"));
end Detailed;
