within Coldloop.Cabinets;
model Wall "A wall, ceiling, floor or shut door of a walk-in"
  extends Components.ThermalConductor(G=10);

  annotation(
    Documentation(info="<html>
<p>Its conductance is its area times its U-value. It stores no heat.</p>
</html>"));
end Wall;
