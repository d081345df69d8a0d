within Coldloop;
package Refrigerants "Seven refrigerants, as fits that need no library"
  extends Icons.Folder;

  annotation(
    Documentation(info="<html>
<p>A component takes one with <code>redeclare package Refrigerant = Refrigerants.R448A</code>.
<a href=\"modelica://Coldloop.Refrigerants.PartialRefrigerant\">Refrigerants.PartialRefrigerant</a> states the ranges. The paper's plants keep their own fits in
<a href=\"modelica://Coldloop.R134a\">R134a</a>.</p>
</html>"));
end Refrigerants;
