within Coldloop.Refrigerants;
partial package PartialRefrigerant "The functions of a refrigerant, with their coefficients left open"
  extends Icons.Folder;

  constant Units.Temperature TMin "Lowest saturation temperature";
  constant Units.Temperature TMax "Highest saturation temperature";
  constant Units.Temperature TCritical "Near the critical temperature; it scales the fits";
  constant Units.Pressure pMin "Dew pressure at TMin";
  constant Units.Pressure pSuctionMax "Highest pressure of the vapour's fits";
  constant Units.Pressure pMax "Dew pressure at TMax";
  constant Real cPressure[8] "For dewPressure";
  constant Real cTemperature[7] "For dewTemperature";
  constant Real cLiquid[7] "For liquidEnthalpy";
  constant Real cGlide[4] "For bubbleTemperature";
  constant Real cEnthalpy[6] "For vapourEnthalpy, at the dew point";
  constant Real cDensity[6] "For dewDensity";
  constant Real cSuperheat[25] "For vapourEnthalpy, above the dew point";
  constant Real cExpansion[25] "For vapourDensity";
  constant Real cWork[48] "For isentropicWork";
  constant Real cDense[6] = zeros(6) "For gasCoolerEnthalpy at 75 bar; R744 only";
  constant Real cSupercritical[6] = zeros(6) "For gasCoolerEnthalpy above that; R744 only";

  annotation(
    Documentation(info="<html>
<p>Each function is within 0.5 % of CoolProp over its range, and is held outside it.</p>
<ul>
<li>Saturation: -55 to 65 degC, and to 30 degC for R744.</li>
<li>Vapour: dew points of -55 to 20 degC, and to 15 degC for R744, with up to 70 K of superheat.</li>
<li>Compression: from that vapour up to <code>pMax</code>, and to 140 bar for R744.</li>
</ul>
<p>A blend's temperatures are dew points. Saturated liquid at 0 degC has 200 kJ/kg.</p>
</html>"));
end PartialRefrigerant;
