within Coldloop;
package Units "The SI types that the library uses"
  extends Icons.Folder;

  type Temperature = Real(final quantity="ThermodynamicTemperature", final unit="K",
    displayUnit="degC", min=0, start=288.15, nominal=300)
    "Absolute temperature";
  type TemperatureDifference = Real(final quantity="ThermodynamicTemperature", final unit="K")
    "Difference of two temperatures" annotation(absoluteValue=false);
  type Pressure = Real(final quantity="Pressure", final unit="Pa",
    displayUnit="bar", min=0, start=1e5, nominal=1e5)
    "Absolute pressure";
  type Mass = Real(final quantity="Mass", final unit="kg", min=0)
    "Mass";
  type Time = Real(final quantity="Time", final unit="s")
    "Time";
  type Length = Real(final quantity="Length", final unit="m", min=0)
    "Length";
  type Area = Real(final quantity="Area", final unit="m2", min=0)
    "Area";
  type Volume = Real(final quantity="Volume", final unit="m3", min=0)
    "Volume";
  type Density = Real(final quantity="Density", final unit="kg/m3", min=0)
    "Density";
  type DensityByPressure = Real(final unit="s2/m2")
    "Derivative of density by pressure";
  type MassFlowRate = Real(final quantity="MassFlowRate", final unit="kg/s")
    "Mass flow rate";
  type VolumeFlowRate = Real(final quantity="VolumeFlowRate", final unit="m3/s")
    "Volume flow rate";
  type HeatFlowRate = Real(final quantity="Power", final unit="W")
    "Heat flow rate";
  type Power = Real(final quantity="Power", final unit="W")
    "Power";
  type Energy = Real(final quantity="Energy", final unit="J", nominal=1e6)
    "Energy";
  type EnergyDensity = Real(final quantity="EnergyDensity", final unit="J/m3")
    "Energy per volume";
  type SpecificEnthalpy = Real(final quantity="SpecificEnergy", final unit="J/kg")
    "Specific enthalpy";
  type HeatCapacity = Real(final quantity="HeatCapacity", final unit="J/K", min=0)
    "Heat capacity";
  type SpecificHeatCapacity = Real(final quantity="SpecificHeatCapacity",
    final unit="J/(kg.K)", min=0)
    "Specific heat capacity";
  type ThermalConductance = Real(final quantity="ThermalConductance", final unit="W/K", min=0)
    "Thermal conductance";
  type Fraction = Real(final unit="1", min=0, max=1)
    "A share between 0 and 1";

  annotation(
    Icon(graphics={
      Text(extent={{-80,60},{80,-60}}, textString="SI", textColor={95,95,95})}),
    Documentation(info="<html>
<p>Quantities and units are spelled as in the Modelica Standard Library.</p>
</html>"));
end Units;
