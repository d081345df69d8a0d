within Coldloop.Cabinets;
model Cabinet "A display case or a walk-in, with its coil and all that it draws"
  parameter Units.ThermalConductance GShop = 25 "Conductance to the shop, at an exposure of 1";
  parameter Units.HeatFlowRate QLatent_flow(min=0) = 150 "Latent load at the rating conditions";
  parameter Units.Temperature TOperating = 276.15 "Air temperature of the rating";
  parameter Units.Fraction latentByDewPoint = 0 "1 if latentCurve takes the dew point";
  parameter Units.Power PFans(min=0) = 30 "Fans";
  parameter Units.Fraction fansInDefrost = 1 "1 if they run during a defrost";
  parameter Units.Power PLights(min=0) = 30 "Lights";
  parameter Units.Fraction lightsInside = 1 "Share of their heat that enters the case";
  parameter Units.Power PAntiSweat0 = 0 "Anti-sweat heaters, in dry air and at 0 degC";
  parameter Real PAntiSweatByHumidity(unit="W") = 0 "Their rise with the relative humidity";
  parameter Real PAntiSweatByDewPoint(unit="W/K") = 0 "Their rise with the dew point";
  parameter Real PAntiSweatByShop(unit="W/K") = 0 "Their rise with the shop's temperature";
  parameter Units.Power PAntiSweatMin(min=0) = 0 "Their least power";
  parameter Units.Power PAntiSweatMax(min=0) = 0 "Their full power";
  parameter Units.Fraction antiSweatInside = 0.7 "Share of their heat that enters the case";
  parameter Units.HeatFlowRate QHeater_flow(min=0) = 0 "Defrost heater";
  parameter Units.Fraction heaterByDewPoint = 0 "1 if heaterCurve takes the dew point";
  parameter Units.Fraction hotGas = 0 "1 if hot gas gives that heat, 0 if electricity does";

  Interfaces.RealInput valve(unit="1") "Expansion valve: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{-120,-100},{-100,-80}})));
  Interfaces.RealInput phiShop(unit="1") "Relative humidity of the shop"
    annotation(Placement(transformation(extent={{-120,80},{-100,100}})));
  Interfaces.RealInput exposure(unit="1") "Times the heat and moisture from the shop"
    annotation(Placement(transformation(extent={{-120,60},{-100,80}})));
  Interfaces.RealInput lights(unit="1") "Share of the lights that is on"
    annotation(Placement(transformation(extent={{-120,40},{-100,60}})));
  Interfaces.RealInput inUse(unit="1") "0 while the case is switched off"
    annotation(Placement(transformation(extent={{-120,20},{-100,40}})));
  Interfaces.RealInput defrost(unit="1") "1 while the defrost timer lets the heater run"
    annotation(Placement(transformation(extent={{-120,0},{-100,20}})));
  Interfaces.RealInput drip(unit="1") "1 while it keeps the valve shut after that"
    annotation(Placement(transformation(extent={{-120,-20},{-100,0}})));
  Interfaces.RealInput QLoad(unit="W") "More heat into the air"
    annotation(Placement(transformation(extent={{-120,-40},{-100,-20}})));
  Interfaces.RealInput PAppliances(unit="W") "More electric power, all of it inside"
    annotation(Placement(transformation(extent={{-120,-60},{-100,-40}})));
  Interfaces.RealInput mWater(unit="kg/s") "More moisture, from doorways"
    annotation(Placement(transformation(extent={{-120,-80},{-100,-60}})));
  Interfaces.RealInput GDoor(unit="W/K") "More conductance to the shop"
    annotation(Placement(transformation(extent={{-90,100},{-70,120}})));
  Interfaces.RealInput mStock(unit="kg/s") "Rate at which new goods replace the food"
    annotation(Placement(transformation(extent={{-70,100},{-50,120}})));
  Interfaces.RealInput TStock(unit="K") "Temperature of the new goods"
    annotation(Placement(transformation(extent={{-50,100},{-30,120}})));
  Interfaces.HeatPort shop "The zone that it stands in"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.HeatPort air "The air, for walls and doorways"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
  Interfaces.HeatPort refrigerant "At the evaporation temperature"
    annotation(Placement(transformation(extent={{-10,-110},{10,-90}})));
  Interfaces.RealOutput P(unit="W") "Electric power"
    annotation(Placement(transformation(extent={{100,70},{120,90}})));
  Interfaces.RealOutput QHotGas(unit="W") "Heat that the defrost takes from the discharge"
    annotation(Placement(transformation(extent={{100,50},{120,70}})));
  Interfaces.RealOutput defrosting(unit="1") "1 while the valve is held shut"
    annotation(Placement(transformation(extent={{100,30},{120,50}})));

  Components.DisplayCase contents(mFood=150, cFood=3500, mAir=40, cAir=1000, GFoodAir=60,
    final GAmbient=0, TAir_start=276.15, TFood_start=276.15)
    "Food, and air with the shelves"
    annotation(Placement(transformation(extent={{-20,20},{20,60}})));
  FrostingCoil coil "The evaporator"
    annotation(Placement(transformation(extent={{-20,-50},{20,-10}})));
  Curves.Cubic latentCurve "Times the latent load, by humidity in % or dew point in degC"
    annotation(Placement(transformation(extent={{-70,-10},{-50,10}})));
  Curves.Cubic heaterCurve "Times the defrost heater, likewise"
    annotation(Placement(transformation(extent={{-70,-50},{-50,-30}})));

  Units.Power PAntiSweat "Anti-sweat heaters";
protected
  Real dewPoint "The shop's dew point in degC";
  Real thawing "1 during a defrost and the drip-down after it";
equation
  dewPoint = MoistAir.dewPoint(shop.T, phiShop) - 273.15;
  latentCurve.u = latentByDewPoint*dewPoint + (1 - latentByDewPoint)*100*phiShop;
  heaterCurve.u = heaterByDewPoint*dewPoint + (1 - heaterByDewPoint)*100*phiShop;
  PAntiSweat = inUse*Curves.held(PAntiSweat0 + PAntiSweatByHumidity*phiShop
    + PAntiSweatByDewPoint*dewPoint + PAntiSweatByShop*(shop.T - 273.15),
    PAntiSweatMin, PAntiSweatMax);

  thawing = max(defrost, drip);
  defrosting = max(thawing, 1 - inUse);
  coil.valve = valve*(1 - defrosting);
  coil.fans = inUse*(1 - thawing*(1 - fansInDefrost));
  coil.QDefrost = inUse*defrost*QHeater_flow*heaterCurve.y;
  coil.mWater = (exposure*QLatent_flow*latentCurve.y/MoistAir.hCondensing + mWater)
    *(1 - defrosting)*Curves.ramp((max(dewPoint + 273.15, TOperating + 3) - coil.TWall)/3);

  contents.GDoor = inUse*exposure*GShop + GDoor;
  contents.QLoad = coil.fans*PFans + antiSweatInside*PAntiSweat
    + inUse*(lights*lightsInside*PLights + PAppliances + QLoad);
  QHotGas = hotGas*coil.QHeater_flow;
  P = coil.fans*PFans + PAntiSweat + inUse*(lights*PLights + PAppliances)
    + coil.QHeater_flow - QHotGas;

  connect(shop, contents.ambient)
    annotation(Line(points={{0,100},{0,60}}, color={191,0,0}));
  connect(contents.air, coil.air)
    annotation(Line(points={{0,20},{0,-10}}, color={191,0,0}));
  connect(contents.air, air)
    annotation(Line(points={{0,20},{0,0},{100,0}}, color={191,0,0}));
  connect(coil.refrigerant, refrigerant)
    annotation(Line(points={{20,-30},{40,-30},{40,-80},{0,-80},{0,-100}}, color={191,0,0}));
  connect(mStock, contents.mStock)
    annotation(Line(points={{-60,110},{-60,36},{-24,36}}, color={0,0,127}));
  connect(TStock, contents.TStock)
    annotation(Line(points={{-40,110},{-40,28},{-24,28}}, color={0,0,127}));

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={95,95,95}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-80,20},{80,20}}, color={95,95,95}, thickness=1),
      Rectangle(extent={{-70,70},{-30,20}}, fillColor={240,180,60}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{0,65},{45,20}}, fillColor={210,70,60}, fillPattern=FillPattern.Solid),
      Line(points={{-70,-50},{-45,-25},{-15,-75},{15,-25},{45,-75},{70,-50}}, color={0,127,255},
        thickness=1),
      Text(extent={{20,150},{220,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>A <a href=\"modelica://Coldloop.Components.DisplayCase\">Components.DisplayCase</a> on a <a href=\"modelica://Coldloop.Cabinets.FrostingCoil\">Cabinets.FrostingCoil</a>, with the loads of a data sheet:</p>
<pre>
sensible = exposure GShop (TShop - TAir) + fans + lights + heaters + QLoad
latent   = exposure QLatent_flow latentCurve(shop) + hCondensing mWater
</pre>
<p>The latent load stops during a defrost. It also fades as a coil with no cooling nears the shop's
dew point, or 3 K above <code>TOperating</code> if that is higher.</p>
<p>A walk-in has no <code>GShop</code> and no latent load of its own. Join its <code>air</code> to
each zone by a <a href=\"modelica://Coldloop.Cabinets.Wall\">Cabinets.Wall</a> and a <a href=\"modelica://Coldloop.Cabinets.Doorway\">Cabinets.Doorway</a>.</p>
</html>"));
end Cabinet;
