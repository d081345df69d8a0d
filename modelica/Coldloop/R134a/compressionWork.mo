within Coldloop.R134a;
function compressionWork "Work to compress one cubic metre of vapour"
  extends Icons.Function;
  input Units.Pressure p "Suction pressure";
  output Units.EnergyDensity w "Work to compress one cubic metre of vapour";
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  w := (0.0265*P^3 - 0.4346*P^2 + 2.4923*P + 1.2189)*1e5;

  annotation(
    Documentation(info="<html>
<p>The density times the rise in enthalpy across the compressor. The work for one
<em>kilogram</em> falls as the pressure rises, so a high suction pressure saves energy.</p>
</html>"));
end compressionWork;
