within Coldloop.Machinery;
model CurveCompressor "A compressor by its maker's ten coefficients"
  extends PartialCompressor;
  parameter Real cCapacity[10] = {1e4, 0, 0, 0, 0, 0, 0, 0, 0, 0} "Capacity in W, by degC";
  parameter Real cPower[10] = {4e3, 0, 0, 0, 0, 0, 0, 0, 0, 0} "Power in W, by degC";
  parameter Real SRange[2] = {-20, 5} "Envelope of the suction dew point, in degC";
  parameter Real DRange[2] = {10, 55} "Envelope of the discharge dew point, in degC";
  parameter Units.TemperatureDifference dTSuperheatRated = 10 "Superheat of the rating";
  parameter Units.Temperature TReturnRated = 0 "Or its suction gas; 0 takes the superheat";
  parameter Units.TemperatureDifference dTSubcoolingRated = 0 "Subcooling of the rating";
  parameter Units.Temperature TLiquidRated = 0 "Or its liquid; 0 takes the subcooling";
  parameter Real cCapacityTranscritical[10] = {1e4, 0, 0, 0, 0, 0, 0, 0, 0, 0}
    "Capacity in W, by degC and the gas cooler's outlet in kJ/kg";
  parameter Real cPowerTranscritical[10] = {6e3, 0, 0, 0, 0, 0, 0, 0, 0, 0}
    "Power in W, by degC and the discharge in bar";
  parameter Real hRange[2] = {270, 340} "Envelope of that enthalpy, in kJ/kg";
  parameter Real pRange[2] = {75, 120} "Envelope of that pressure, in bar";
protected
  Real transcritical = noEvent(if outlet.p > 1.02*Refrigerant.pMax then 1 else 0)
    "1 above the critical pressure";
  Real S = Curves.held(TSuction - 273.15, SRange[1], SRange[2]) "Suction, held";
  Real D = Curves.held(TDischarge - 273.15, DRange[1], DRange[2]) "Discharge, held";
  Real kJ = Curves.held(outlet.h/1e3, hRange[1], hRange[2]) "Gas cooler's outlet, held";
  Real bar = Curves.held(outlet.p/1e5, pRange[1], pRange[2]) "Its pressure, held";
  Units.HeatFlowRate QRated_flow "Capacity at the rating conditions";
  Units.SpecificEnthalpy hGas "Suction gas of the rating";
  Units.SpecificEnthalpy hLiquid "Liquid of the rating";
equation
  QRated_flow = transcritical*Curves.tenCoefficients(cCapacityTranscritical, S, kJ)
    + (1 - transcritical)*Curves.tenCoefficients(cCapacity, S, D);
  PRunning = max(0, transcritical*Curves.tenCoefficients(cPowerTranscritical, S, bar)
    + (1 - transcritical)*Curves.tenCoefficients(cPower, S, D));
  hGas = Refrigerant.vapourEnthalpy(pSuction,
    noEvent(if TReturnRated > 0 then max(0, TReturnRated - TSuction) else dTSuperheatRated));
  hLiquid = transcritical*outlet.h + (1 - transcritical)*Refrigerant.liquidEnthalpy(
    noEvent(if TLiquidRated > 0 then TLiquidRated
      else Refrigerant.bubbleTemperature(TDischarge) - dTSubcoolingRated));
  mRunning_flow = max(0, QRated_flow)/(hGas - hLiquid)
    *Refrigerant.vapourDensity(pSuction, inlet.h)/Refrigerant.vapourDensity(pSuction, hGas);
  outside = on*noEvent(if abs(TSuction - 273.15 - S)
    + (1 - transcritical)*abs(TDischarge - 273.15 - D)
    + transcritical*(abs(outlet.h/1e3 - kJ) + abs(outlet.p/1e5 - bar)) > 0.05 then 1 else 0);

  annotation(
    Icon(graphics={
      Text(extent={{-70,30},{60,-30}}, textString="10 c")}),
    Documentation(info="<html>
<p>The curves of AHRI 540 or EN 12900 give capacity and power at the rating conditions. The capacity
gives a mass flow there, which is corrected by the density of the real suction gas. The power is
not corrected. Outside the envelope, capacity and power keep their values at its edge.</p>
<p>Above the critical pressure a second pair of curves takes over, in the form that EnergyPlus uses.</p>
</html>"));
end CurveCompressor;
