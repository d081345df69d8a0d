within Coldloop;
package Cabinets "Display cases and walk-ins of a real store"
  extends Icons.Folder;

  annotation(
    Documentation(info="<html>
<p>They know no refrigerant: a coil gives its heat to a port at the evaporation temperature, and
<a href=\"modelica://Coldloop.Machinery.SuctionLine\">Machinery.SuctionLine</a> turns that heat into vapour. The loads follow the equations of the
EnergyPlus Engineering Reference, with the air's true temperature in place of a constant one.</p>
</html>"));
end Cabinets;
