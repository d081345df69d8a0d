within Coldloop;
package Machinery "Suction lines, compressors and condensers of a real store"
  extends Icons.Folder;

  annotation(
    Documentation(info="<html>
<p>A group is one <a href=\"modelica://Coldloop.Machinery.SuctionLine\">Machinery.SuctionLine</a>, compressors from it to a condenser, and a liquid line
back. Groups may share a condenser. In a booster, the frozen group's compressors discharge into the
chilled group's suction line.</p>
</html>"));
end Machinery;
