within Coldloop.Machinery;
model GasCooler "The gas cooler, high-pressure valve and receiver of an R744 plant"
  extends PartialCondenser(redeclare package Refrigerant = Refrigerants.R744);
  parameter Units.TemperatureDifference dTApproach(min=0.1) = 3
    "Outlet above the air, when transcritical";
  parameter Units.TemperatureDifference dTSubcritical(min=0.1) = 10
    "Condensing temperature above the air, when subcritical";
  parameter Units.Temperature TTransition = 300.15 "It is transcritical in warmer air";
  parameter Units.Pressure pReceiver = 40e5 "Pressure of the receiver";
  parameter Units.Fraction effectiveness = 0 "Of the exchanger from its outlet to the suction gas";

  Interfaces.CircuitPort line "The chilled suction line, which takes the flash gas"
    annotation(Placement(transformation(extent={{30,-110},{50,-90}})));
  Interfaces.CircuitPort suction "Its vapour after the exchanger, for the compressors"
    annotation(Placement(transformation(extent={{-50,-110},{-30,-90}})));

  Real quality(unit="1") "Share of the flow that flashes in the receiver";
protected
  Real transcritical = noEvent(if TAir > TTransition then 1 else 0) "1 or 0";
  Units.SpecificEnthalpy hBoiling =
    Refrigerant.liquidEnthalpy(Refrigerant.dewTemperature(pReceiver)) "The receiver's liquid";
  Units.SpecificEnthalpy hFlash = Refrigerant.vapourEnthalpy(pReceiver, 0) "Its vapour";
  Units.SpecificEnthalpy hExchanged "What the suction gas takes from the outlet";
equation
  T = max(min(TSet, Refrigerant.TMax), transcritical*(TAir + dTApproach)
    + (1 - transcritical)*min(TAir + dTSubcritical, Refrigerant.TMax));
  discharge.p = transcritical*Refrigerant.gasCoolerPressure(T)
    + (1 - transcritical)*Refrigerant.dewPressure(T);
  discharge.h = transcritical*Refrigerant.gasCoolerEnthalpy(T)
    + (1 - transcritical)*Refrigerant.liquidEnthalpy(T);
  load = QRejected_flow/(G*dTApproach*max(1, (T - TAir)/dTSubcritical));
  QIdle_flow = 0.02*G*dTApproach;

  hExchanged = effectiveness*max(0,
    Refrigerant.vapourEnthalpy(line.p, T - Refrigerant.dewTemperature(line.p)) - line.h);
  suction.p = line.p;
  suction.h = line.h + hExchanged;
  quality = Curves.ramp((discharge.h - hExchanged - hBoiling)/(hFlash - hBoiling));
  liquid.p = pReceiver;
  liquid.h = min(discharge.h - hExchanged, hBoiling);
  line.m_flow = -suction.m_flow - quality*discharge.m_flow;
  line.H_flow = -suction.m_flow*line.h - quality*discharge.m_flow*hFlash;

  annotation(
    Icon(graphics={
      Text(extent={{-90,-62},{90,-92}}, textString="R744")}),
    Documentation(info="<html>
<p>As in EnergyPlus, the outlet stays a fixed step above the air, and the fans follow the heat, with
full speed at <code>G dTApproach</code>. They slow further where the set point widens that step.</p>
<p>After the high-pressure valve, the liquid goes to the coils and the flash gas to the chilled
suction line. The receiver keeps its pressure, and its level takes up any difference of the flows.
One group's compressors stand between <code>suction</code> and <code>discharge</code>.</p>
</html>"));
end GasCooler;
