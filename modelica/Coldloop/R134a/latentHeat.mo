within Coldloop.R134a;
function latentHeat "Heat that evaporates one kilogram"
  extends Icons.Function;
  input Units.Pressure p "Suction pressure";
  output Units.SpecificEnthalpy h "Heat that evaporates one kilogram";
protected
  Real P = p/1e5 "Pressure in bar";
algorithm
  h := (0.0217*P^2 - 0.1704*P + 2.2988)*1e5;

  annotation(
    Documentation(info="<html>
<p>Divide a heat flow by this to get the flow of vapour that it boils off.</p>
</html>"));
end latentHeat;
