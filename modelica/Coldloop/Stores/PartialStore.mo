within Coldloop.Stores;
partial model PartialStore "Display cases, manifold and rack, with the evaporator left open"
  parameter Integer nCases(min=1) = 1 "Number of display cases; a scenario sets its own"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nCompressors(min=1) = 1 "Number of compressors; a scenario sets its own"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nPairs(min=0) = 0 "Pairs of neighbours, which the extending model connects"
    annotation(Evaluate=true, Dialog(group="Size"));

  parameter Units.Mass mFood[nCases](each min=1e-6) =
    {mFoodUnit[mod(i - 1, size(mFoodUnit, 1)) + 1] for i in 1:nCases} "Food in each case"
    annotation(Dialog(group="Display cases"));
  parameter Units.SpecificHeatCapacity cFood(min=1e-6) = 1000 "Specific heat capacity of the food"
    annotation(Dialog(group="Display cases"));
  parameter Units.Mass mAir(min=1e-6) = 50 "Air in one case"
    annotation(Dialog(group="Display cases"));
  parameter Units.SpecificHeatCapacity cAir(min=1e-6) = 1000 "Specific heat capacity of the air"
    annotation(Dialog(group="Display cases"));
  parameter Units.ThermalConductance GFoodAir = 300 "Conductance between food and air"
    annotation(Dialog(group="Display cases"));
  parameter Units.ThermalConductance GAmbient = 275 "Conductance between a case and the shop"
    annotation(Dialog(group="Display cases"));
  parameter Units.ThermalConductance GNeighbour = 500 "Conductance between two neighbours"
    annotation(Dialog(group="Display cases"));
  parameter Units.Temperature TAmbient = 293.15 "Temperature of the shop"
    annotation(Dialog(group="Display cases"));
  parameter Units.Mass mRefrigerantMax(min=1e-6) = 1 "Refrigerant in a full evaporator"
    annotation(Dialog(group="Evaporators"));
  parameter Units.Volume VSuction(min=1e-6) = 1.0*nCases "Volume of the suction manifold"
    annotation(Dialog(group="Manifold and rack"));
  parameter Units.VolumeFlowRate VCompressor_flow(min=0) = 0.02 "Displacement of one compressor"
    annotation(Dialog(group="Manifold and rack"));
  parameter Units.Fraction etaVolumetric = 0.81 "Volumetric efficiency of the compressors"
    annotation(Dialog(group="Manifold and rack"));
  parameter Real cFoodFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times cFood, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real mAirFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times mAir, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real GFoodAirFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times GFoodAir, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real GAmbientFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times GAmbient, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real mRefrigerantMaxFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times mRefrigerantMax, for each case"
    annotation(Dialog(tab="Unequal parts"));
  parameter Real VCompressor_flowFactor[nCompressors](each unit="1", each min=0) = fill(1.0, nCompressors)
    "Times VCompressor_flow, for each compressor"
    annotation(Dialog(tab="Unequal parts"));
  parameter Units.Temperature TAir_start[nCases] = fill(276.15, nCases) "Air at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Temperature TFood_start[nCases] = fill(276.15, nCases) "Food at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Pressure pSuction_start(min=R134a.pMin, max=R134a.pMax) = 1.4e5
    "Suction pressure at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RealInput valve[nCases](each unit="1", each min=0, each max=1, each start=0)
    "Expansion valves: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{-220,0},{-200,20}}),
      iconTransformation(extent={{-120,80},{-100,100}})));
  Interfaces.RealInput compressor[nCompressors](each unit="1", each min=0, each max=1, each start=0)
    "Compressors: 0 off, 1 on"
    annotation(Placement(transformation(extent={{-220,-140},{-200,-120}}),
      iconTransformation(extent={{-120,50},{-100,70}})));
  Interfaces.RealInput QLoad[nCases](each unit="W", each start=0) "Heat into the air"
    annotation(Placement(transformation(extent={{-220,130},{-200,150}}),
      iconTransformation(extent={{-120,20},{-100,40}})));
  Interfaces.RealInput GDoor[nCases](each unit="W/K", each min=0, each start=0)
    "More conductance between the air and the shop"
    annotation(Placement(transformation(extent={{-220,100},{-200,120}}),
      iconTransformation(extent={{-120,-10},{-100,10}})));
  Interfaces.RealInput mStock[nCases](each unit="kg/s", each min=0, each start=0)
    "Rate at which new goods replace the food"
    annotation(Placement(transformation(extent={{-220,70},{-200,90}}),
      iconTransformation(extent={{-120,-40},{-100,-20}})));
  Interfaces.RealInput TStock[nCases](each unit="K", each min=0, each start=288.15)
    "Temperature of the new goods"
    annotation(Placement(transformation(extent={{-220,40},{-200,60}}),
      iconTransformation(extent={{-120,-70},{-100,-50}})));
  Interfaces.RealInput mExtra(unit="kg/s", start=0) "More vapour into the manifold"
    annotation(Placement(transformation(extent={{-220,-50},{-200,-30}}),
      iconTransformation(extent={{-120,-100},{-100,-80}})));
  Interfaces.RealOutput TAir[nCases](each unit="K", each displayUnit="degC") "Air temperatures"
    annotation(Placement(transformation(extent={{200,120},{220,140}}),
      iconTransformation(extent={{100,80},{120,100}})));
  Interfaces.RealOutput TFood[nCases](each unit="K", each displayUnit="degC") "Food temperatures"
    annotation(Placement(transformation(extent={{200,72},{220,92}}),
      iconTransformation(extent={{100,20},{120,40}})));
  Interfaces.RealOutput pSuction(unit="Pa", displayUnit="bar") "Suction pressure"
    annotation(Placement(transformation(extent={{200,-50},{220,-30}}),
      iconTransformation(extent={{100,50},{120,70}})));
  Interfaces.RealOutput PCompressor(unit="W") "Power of the rack"
    annotation(Placement(transformation(extent={{200,-120},{220,-100}}),
      iconTransformation(extent={{100,-10},{120,10}})));
  Interfaces.RealOutput ECompressor(unit="J") "Energy of the rack since the start"
    annotation(Placement(transformation(extent={{200,-160},{220,-140}}),
      iconTransformation(extent={{100,-40},{120,-20}})));

  Components.DisplayCase cases[nCases](
    final mFood=mFood,
    final cFood=cFood*cFoodFactor,
    final mAir=mAir*mAirFactor,
    each final cAir=cAir,
    final GFoodAir=GFoodAir*GFoodAirFactor,
    final GAmbient=GAmbient*GAmbientFactor,
    final TAir_start=TAir_start,
    final TFood_start=TFood_start) "The display cases"
    annotation(Placement(transformation(extent={{-60,70},{-20,110}})));
  replaceable Interfaces.PartialEvaporator evaporators[nCases]
    constrainedby Interfaces.PartialEvaporator(mMax=mRefrigerantMax*mRefrigerantMaxFactor)
    "One for each case"
    annotation(choicesAllMatching=true, Placement(transformation(extent={{-60,-10},{-20,30}})));
  Components.ThermalConductor neighbours[nPairs](each final G=GNeighbour) "One for each pair"
    annotation(Placement(transformation(extent={{20,30},{60,70}})));
  Components.FixedTemperature ambient(final T=TAmbient) "The shop"
    annotation(Placement(transformation(extent={{-100,130},{-60,170}})));
  Components.SuctionManifold manifold(final V=VSuction, final p_start=pSuction_start)
    "The suction manifold"
    annotation(Placement(transformation(extent={{20,-60},{60,-20}})));
  Components.CompressorRack rack(
    final n=nCompressors,
    final VCompressor_flow=VCompressor_flow,
    final VCompressor_flowFactor=VCompressor_flowFactor,
    final etaVolumetric=etaVolumetric) "The compressors"
    annotation(Placement(transformation(extent={{20,-150},{60,-110}})));
protected
  constant Units.Mass mFoodUnit[:] = {211, 182, 163, 161, 225, 233, 209, 218, 203, 235}
    "Food in a unit of ten cases, which a larger store repeats";
equation
  for i in 1:nCases loop
    connect(cases[i].ambient, ambient.port)
      annotation(Line(points={{-40,110},{-40,150},{-60,150}}, color={191,0,0}));
    connect(evaporators[i].outlet, manifold.port)
      annotation(Line(points={{-20,10},{0,10},{0,-80},{40,-80},{40,-60}}, color={0,127,255}));
  end for;
  connect(cases.air, evaporators.air)
    annotation(Line(points={{-40,70},{-40,30}}, color={191,0,0}));
  connect(manifold.port, rack.inlet)
    annotation(Line(points={{40,-60},{40,-110}}, color={0,127,255}));
  connect(valve, evaporators.valve)
    annotation(Line(points={{-210,10},{-64,10}}, color={0,0,127}));
  connect(compressor, rack.on)
    annotation(Line(points={{-210,-130},{16,-130}}, color={0,0,127}));
  connect(QLoad, cases.QLoad)
    annotation(Line(points={{-210,140},{-120,140},{-120,102},{-64,102}}, color={0,0,127}));
  connect(GDoor, cases.GDoor)
    annotation(Line(points={{-210,110},{-140,110},{-140,94},{-64,94}}, color={0,0,127}));
  connect(mStock, cases.mStock)
    annotation(Line(points={{-210,80},{-140,80},{-140,86},{-64,86}}, color={0,0,127}));
  connect(TStock, cases.TStock)
    annotation(Line(points={{-210,50},{-120,50},{-120,78},{-64,78}}, color={0,0,127}));
  connect(mExtra, manifold.mExtra)
    annotation(Line(points={{-210,-40},{16,-40}}, color={0,0,127}));
  connect(cases.TAir, TAir)
    annotation(Line(points={{-18,98},{120,98},{120,130},{210,130}}, color={0,0,127}));
  connect(cases.TFood, TFood)
    annotation(Line(points={{-18,82},{210,82}}, color={0,0,127}));
  connect(manifold.p, pSuction)
    annotation(Line(points={{62,-40},{210,-40}}, color={0,0,127}));
  connect(rack.P, PCompressor)
    annotation(Line(points={{62,-122},{120,-122},{120,-110},{210,-110}}, color={0,0,127}));
  connect(rack.E, ECompressor)
    annotation(Line(points={{62,-138},{120,-138},{120,-150},{210,-150}}, color={0,0,127}));

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255}),
      Polygon(points={{-70,-60},{-70,20},{0,70},{70,20},{70,-60},{-70,-60}}, lineColor={95,95,95},
        fillColor={235,245,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-45,0},{45,-40}}, lineColor={0,127,255}, fillColor={200,228,255},
        fillPattern=FillPattern.Solid)}),
    Diagram(coordinateSystem(extent={{-200,-180},{200,180}})),
    Documentation(info="<html>
<p>What both plants share, with the default values of the paper's Table 1. All cases lose heat to
one shop and feed one manifold. The inputs other than <code>valve</code> and
<code>compressor</code> are disturbances, and do nothing at their start values.</p>
<p>Cases and compressors are equal until a factor says otherwise:
<code>GAmbientFactor={1, 2}</code> doubles <code>GAmbient</code> for the second case.</p>
<p>An extending model redeclares <code>evaporators</code>, as <a href=\"modelica://Coldloop.Stores.Detailed\">Stores.Detailed</a> does.
It joins both ports of each of the <code>neighbours</code> to the air of a case,
as <a href=\"modelica://Coldloop.Stores.DetailedUnit\">Stores.DetailedUnit</a> does.</p>
</html>"));
end PartialStore;
