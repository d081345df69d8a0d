within Coldloop.MoistAir;
function airDensity "Dry air in a cubic metre"
  extends Icons.Function;
  input Units.Temperature T "Temperature";
  input Real x(unit="kg/kg") "Humidity ratio";
  output Units.Density d "Density";
algorithm
  d := pAir/(287.04*T*(1 + x/0.622));

  annotation(
    Documentation(info="<html>
<p>Both gases are ideal.</p>
</html>"));
end airDensity;
