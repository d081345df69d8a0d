within Coldloop.Refrigerants.PartialRefrigerant;
function gasCoolerPressure "The pressure that a transcritical gas cooler is held at"
  extends Icons.Function;
  input Units.Temperature T "Its outlet";
  output Units.Pressure p "Pressure";
algorithm
  p := 1e5*max(75, 2.3083*(min(T - 273.15, 56) - 3) + 11.9);

  annotation(
    Documentation(info="<html>
<p>The rule that EnergyPlus takes from Ge and Tassou (2011), for an outlet 3 K above the air.</p>
</html>"));
end gasCoolerPressure;
