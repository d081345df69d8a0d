within Coldloop.R134a;
function density "Density of the vapour"
  extends Icons.Function;
  input Units.Pressure p "Suction pressure";
  output Units.Density d "Density of the vapour";
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  d := 4.6073*P + 0.3798;

  annotation(
    Documentation(info="<html>
<p>Turns the volume that the compressors draw into a mass.</p>
</html>"));
end density;
