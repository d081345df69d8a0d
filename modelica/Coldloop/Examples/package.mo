within Coldloop;
package Examples "Stores in closed loop with the conventional controller"
  extends Icons.Folder;

  annotation(
    Icon(graphics={
      Polygon(points={{-36,60},{64,0},{-36,-60},{-36,60}}, lineColor={75,138,73},
        fillColor={75,138,73}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>Plot <code>TAir</code>, <code>pSuction</code> and <code>PCompressor</code>. The examples use
<a href=\"modelica://Coldloop.Controls\">Controls</a>, so they need a full Modelica tool such as OpenModelica.</p>
</html>"));
end Examples;
