within Coldloop.Icons;
partial package Folder "Icon of a package"

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={128,128,128}, radius=25,
        fillColor={245,248,252}, fillPattern=FillPattern.Solid)}),
    Documentation(info="<html>
<p>A rounded tile, on which each package draws its own sign.</p>
</html>"));
end Folder;
