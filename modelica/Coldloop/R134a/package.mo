within Coldloop;
package R134a "Properties of R134a on the suction side"
  extends Icons.Folder;

  constant Units.Pressure pMin = 0.2e5 "Lowest pressure at which the fits hold";
  constant Units.Pressure pMax = 3.3e5 "Highest pressure at which the fits hold";

  annotation(
    Icon(graphics={
      Line(points={{-70,-60},{-40,20},{0,60},{40,30},{60,-60}}, color={0,127,255},
        smooth=Smooth.Bezier)}),
    Documentation(info="<html>
<p>Polynomials in the suction pressure, which the paper takes from Larsen, Izadi-Zamanabadi and
Wisniewski (2007). They hold between <code>pMin</code> and <code>pMax</code>, and
<a href=\"modelica://Coldloop.Components.SuctionManifold\">Components.SuctionManifold</a> asserts that range.</p>
</html>"));
end R134a;
