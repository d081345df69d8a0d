within Coldloop;
package MoistAir "Properties of moist air at sea level"
  extends Icons.Folder;

  constant Units.Pressure pAir = 101325 "Pressure of the air";
  constant Units.SpecificHeatCapacity cAir = 1006 "Specific heat capacity of the air";
  constant Units.SpecificEnthalpy hCondensing = 2.501e6 "Heat of condensation of water";
  constant Units.SpecificEnthalpy hFreezing = 334e3 "Heat of fusion of water";

  annotation(
    Documentation(info="<html>
<p>The Magnus formula over water, with the constants of Alduchov and Eskridge (1996).</p>
</html>"));
end MoistAir;
