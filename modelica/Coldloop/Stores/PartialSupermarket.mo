within Coldloop.Stores;
partial model PartialSupermarket "The cases, zones and meters of a real store, with its machinery left open"
  parameter Integer nCases(min=1) = 1 "Display cases and walk-ins"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nCompressors(min=1) = 1 "Compressors"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nGroups(min=1) = 1 "Suction groups"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nZones(min=1) = 1 "Zones of the shop"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nWalls(min=0) = 0 "Surfaces of walk-ins"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Integer nDoors(min=0) = 0 "Doors of walk-ins"
    annotation(Evaluate=true, Dialog(group="Size"));

  Interfaces.RealInput valve[nCases](each unit="1", each min=0, each max=1, each start=0)
    "Expansion valves: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{-220,160},{-200,180}})));
  Interfaces.RealInput compressor[nCompressors](each unit="1", each min=0, each max=1, each start=0)
    "Compressors: 0 off, 1 on"
    annotation(Placement(transformation(extent={{-220,140},{-200,160}})));
  Interfaces.RealInput TCondensingSet[nGroups](each unit="K", each min=0, each start=0)
    "Condensing set points; 0 is the condenser's own"
    annotation(Placement(transformation(extent={{-220,120},{-200,140}})));
  Interfaces.RealInput TOutdoor(unit="K", min=0, start=298.15) "Outdoor air"
    annotation(Placement(transformation(extent={{-220,100},{-200,120}})));
  Interfaces.RealInput TZone[nZones](each unit="K", each min=0, each start=295.15)
    "Air of each zone"
    annotation(Placement(transformation(extent={{-220,80},{-200,100}})));
  Interfaces.RealInput phiZone[nZones](each unit="1", each min=0, each max=1, each start=0.45)
    "Its relative humidity"
    annotation(Placement(transformation(extent={{-220,60},{-200,80}})));
  Interfaces.RealInput exposure[nCases](each unit="1", each min=0, each start=1)
    "Times the heat and moisture from the shop"
    annotation(Placement(transformation(extent={{-220,40},{-200,60}})));
  Interfaces.RealInput lights[nCases](each unit="1", each min=0, each max=1, each start=1)
    "Share of the lights that is on"
    annotation(Placement(transformation(extent={{-220,20},{-200,40}})));
  Interfaces.RealInput inUse[nCases](each unit="1", each min=0, each max=1, each start=1)
    "0 while a case is switched off"
    annotation(Placement(transformation(extent={{-220,0},{-200,20}})));
  Interfaces.RealInput defrost[nCases](each unit="1", each min=0, each max=1, each start=0)
    "1 while a defrost may heat"
    annotation(Placement(transformation(extent={{-220,-20},{-200,0}})));
  Interfaces.RealInput drip[nCases](each unit="1", each min=0, each max=1, each start=0)
    "1 while the valve stays shut after it"
    annotation(Placement(transformation(extent={{-220,-40},{-200,-20}})));
  Interfaces.RealInput PAppliances[nCases](each unit="W", each min=0, each start=0)
    "More electric power inside"
    annotation(Placement(transformation(extent={{-220,-60},{-200,-40}})));
  Interfaces.RealInput opening[nDoors](each unit="1", each min=0, each max=1, each start=0)
    "Share of the time that a door is open"
    annotation(Placement(transformation(extent={{-220,-80},{-200,-60}})));
  Interfaces.RealInput QLoad[nCases](each unit="W", each start=0) "Heat into the air"
    annotation(Placement(transformation(extent={{-220,-100},{-200,-80}})));
  Interfaces.RealInput GDoor[nCases](each unit="W/K", each min=0, each start=0)
    "More conductance between the air and the shop"
    annotation(Placement(transformation(extent={{-220,-120},{-200,-100}})));
  Interfaces.RealInput mStock[nCases](each unit="kg/s", each min=0, each start=0)
    "Rate at which new goods replace the food"
    annotation(Placement(transformation(extent={{-220,-140},{-200,-120}})));
  Interfaces.RealInput TStock[nCases](each unit="K", each min=0, each start=288.15)
    "Temperature of the new goods"
    annotation(Placement(transformation(extent={{-220,-160},{-200,-140}})));
  Interfaces.RealOutput TAir[nCases](each unit="K", each displayUnit="degC") "Air temperatures"
    annotation(Placement(transformation(extent={{200,160},{220,180}})));
  Interfaces.RealOutput TFood[nCases](each unit="K", each displayUnit="degC") "Food temperatures"
    annotation(Placement(transformation(extent={{200,140},{220,160}})));
  Interfaces.RealOutput defrosting[nCases](each unit="1") "1 while a valve is held shut"
    annotation(Placement(transformation(extent={{200,120},{220,140}})));
  Interfaces.RealOutput pSuction[nGroups](each unit="Pa", each displayUnit="bar")
    "Suction pressures"
    annotation(Placement(transformation(extent={{200,100},{220,120}})));
  Interfaces.RealOutput pDischarge[nGroups](each unit="Pa", each displayUnit="bar")
    "Discharge pressures"
    annotation(Placement(transformation(extent={{200,80},{220,100}})));
  Interfaces.RealOutput TCondensing[nGroups](each unit="K", each displayUnit="degC")
    "Condensing temperatures, or a gas cooler's outlet"
    annotation(Placement(transformation(extent={{200,60},{220,80}})));
  Interfaces.RealOutput PGroup[nGroups](each unit="W") "Power of each group's compressors"
    annotation(Placement(transformation(extent={{200,40},{220,60}})));
  Interfaces.RealOutput outsideEnvelope[nGroups](each unit="1")
    "1 while a compressor's curve is held"
    annotation(Placement(transformation(extent={{200,20},{220,40}})));
  Interfaces.RealOutput TOutdoorAir(unit="K", displayUnit="degC") "Outdoor air"
    annotation(Placement(transformation(extent={{200,0},{220,20}})));
  Interfaces.RealOutput PCompressor(unit="W") "Power of all compressors"
    annotation(Placement(transformation(extent={{200,-20},{220,0}})));
  Interfaces.RealOutput PCondenser(unit="W") "Power of all condenser fans"
    annotation(Placement(transformation(extent={{200,-40},{220,-20}})));
  Interfaces.RealOutput PCase(unit="W") "Power of all cases' fans, lights and heaters"
    annotation(Placement(transformation(extent={{200,-60},{220,-40}})));
  Interfaces.RealOutput PTotal(unit="W") "Power of all these"
    annotation(Placement(transformation(extent={{200,-80},{220,-60}})));
  Interfaces.RealOutput ECompressor(unit="J", nominal=1e8, start=0, fixed=true)
    "Energy of all compressors since the start"
    annotation(Placement(transformation(extent={{200,-100},{220,-80}})));
  Interfaces.RealOutput ECondenser(unit="J", nominal=1e8, start=0, fixed=true)
    "Energy of all condenser fans"
    annotation(Placement(transformation(extent={{200,-120},{220,-100}})));
  Interfaces.RealOutput ECase(unit="J", nominal=1e8, start=0, fixed=true) "Energy of all cases"
    annotation(Placement(transformation(extent={{200,-140},{220,-120}})));
  Interfaces.RealOutput ETotal(unit="J") "Energy of all these"
    annotation(Placement(transformation(extent={{200,-160},{220,-140}})));
  Interfaces.RealOutput ECooling(unit="J", nominal=1e8, start=0, fixed=true)
    "Heat that all coils have taken"
    annotation(Placement(transformation(extent={{200,-180},{220,-160}})));

  Cabinets.Cabinet cases[nCases] "Display cases and walk-ins"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.PrescribedTemperature zones[nZones] "The shop's zones"
    annotation(Placement(transformation(extent={{-110,80},{-90,100}})));
  Cabinets.Wall walls[nWalls] "Surfaces of walk-ins"
    annotation(Placement(transformation(extent={{50,50},{70,70}})));
  Cabinets.Doorway doors[nDoors] "Doors of walk-ins"
    annotation(Placement(transformation(extent={{50,-80},{70,-60}})));
equation
  connect(valve, cases.valve)
    annotation(Line(points={{-210,170},{-60,170},{-60,0},{-22,0}}, color={0,0,127}));
  connect(exposure, cases.exposure)
    annotation(Line(points={{-210,50},{-60,50},{-60,0},{-22,0}}, color={0,0,127}));
  connect(lights, cases.lights)
    annotation(Line(points={{-210,30},{-60,30},{-60,0},{-22,0}}, color={0,0,127}));
  connect(inUse, cases.inUse)
    annotation(Line(points={{-210,10},{-60,10},{-60,0},{-22,0}}, color={0,0,127}));
  connect(defrost, cases.defrost)
    annotation(Line(points={{-210,-10},{-60,-10},{-60,0},{-22,0}}, color={0,0,127}));
  connect(drip, cases.drip)
    annotation(Line(points={{-210,-30},{-60,-30},{-60,0},{-22,0}}, color={0,0,127}));
  connect(PAppliances, cases.PAppliances)
    annotation(Line(points={{-210,-50},{-60,-50},{-60,0},{-22,0}}, color={0,0,127}));
  connect(QLoad, cases.QLoad)
    annotation(Line(points={{-210,-90},{-60,-90},{-60,0},{-22,0}}, color={0,0,127}));
  connect(GDoor, cases.GDoor)
    annotation(Line(points={{-210,-110},{-60,-110},{-60,0},{-22,0}}, color={0,0,127}));
  connect(mStock, cases.mStock)
    annotation(Line(points={{-210,-130},{-60,-130},{-60,0},{-22,0}}, color={0,0,127}));
  connect(TStock, cases.TStock)
    annotation(Line(points={{-210,-150},{-60,-150},{-60,0},{-22,0}}, color={0,0,127}));
  connect(TZone, zones.T)
    annotation(Line(points={{-210,90},{-112,90}}, color={0,0,127}));
  connect(opening, doors.opening)
    annotation(Line(points={{-210,-70},{40,-70},{40,-50},{60,-50},{60,-59}}, color={0,0,127}));
  connect(cases.defrosting, defrosting)
    annotation(Line(points={{22,8},{140,8},{140,130},{210,130}}, color={0,0,127}));
  TAir = cases.contents.TAir;
  TFood = cases.contents.TFood;
  TOutdoorAir = TOutdoor;
  PCompressor = sum(PGroup);
  PCase = sum(cases.P);
  PTotal = PCompressor + PCondenser + PCase;
  der(ECompressor) = PCompressor;
  der(ECondenser) = PCondenser;
  der(ECase) = PCase;
  ETotal = ECompressor + ECondenser + ECase;
  der(ECooling) = sum(cases.coil.QBoil_flow);

  annotation(
    Diagram(coordinateSystem(extent={{-200,-180},{200,180}})),
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,0,127}, fillColor={255,255,255},
        fillPattern=FillPattern.Solid),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255}),
      Polygon(points={{-80,-60},{-80,30},{0,70},{80,30},{80,-60},{-80,-60}}, lineColor={95,95,95},
        fillColor={235,245,255}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-60,0},{-10,-40}}, lineColor={0,127,255}, fillColor={200,228,255},
        fillPattern=FillPattern.Solid),
      Rectangle(extent={{10,0},{60,-40}}, lineColor={0,127,255}, fillColor={120,180,255},
        fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>An extending model adds the <a href=\"modelica://Coldloop.Machinery\">Machinery</a>, and gives <code>PCondenser</code> and the outputs by
group. It joins each case to a zone and a suction line, and each wall and door to a walk-in.
<code>coldloop fmu</code> writes such a model from a scenario, with numbers for all names.</p>
</html>"));
end PartialSupermarket;
