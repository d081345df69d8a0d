within Coldloop.MoistAir;
function humidityRatio "Water for each kilogram of dry air"
  extends Icons.Function;
  input Units.Temperature T "Temperature";
  input Real phi(unit="1") "Relative humidity";
  output Real x(unit="kg/kg") "Humidity ratio";
protected
  Units.Pressure pWater = phi*610.94*exp(17.625*(T - 273.15)/(T - 30.11)) "Vapour pressure";
algorithm
  x := 0.622*pWater/(pAir - pWater);

  annotation(
    Documentation(info="<html>
<p>Both gases are ideal.</p>
</html>"));
end humidityRatio;
