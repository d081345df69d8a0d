within Coldloop.R134a;
function densityByPressure "Derivative of the density by the pressure"
  extends Icons.Function;
  input Units.Pressure p "Suction pressure";
  output Units.DensityByPressure ddp "Derivative of the density by the pressure";
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  ddp := (-0.0329*P^3 + 0.2161*P^2 - 0.4742*P + 5.4817)/1e5;

  annotation(
    Documentation(info="<html>
<p>A fit of its own, and not the derivative of <code>density</code>: at 1.5 bar it gives
5.15 kg/(m3 bar) against 4.61. A mass balance of the manifold must integrate this one.</p>
</html>"));
end densityByPressure;
