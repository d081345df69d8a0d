within Coldloop;
package Interfaces "Connectors, and the interface of an evaporator"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-70,25},{-20,-25}}, lineColor={191,0,0}, fillColor={191,0,0},
        fillPattern=FillPattern.Solid),
      Ellipse(extent={{20,25},{70,-25}}, lineColor={0,127,255}, fillColor={0,127,255},
        fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>Components exchange heat, refrigerant vapour and signals.</p>
</html>"));
end Interfaces;
