within Coldloop.Stores;
model Paper "The paper's plant as printed, which is not physical"
  extends PartialStore(redeclare Components.PaperEvaporator evaporators(
    final G=GAirEvaporator*GAirEvaporatorFactor,
    each final tFlow=tFlow));
  parameter Units.ThermalConductance GAirEvaporator = 225 "Conductance between air and evaporator"
    annotation(Dialog(group="Evaporators"));
  parameter Units.Time tFlow(min=1e-6) = 50 "Time in which an open valve passes one full charge"
    annotation(Dialog(group="Evaporators"));
  parameter Real GAirEvaporatorFactor[nCases](each unit="1", each min=0) = fill(1.0, nCases)
    "Times GAirEvaporator, for each case"
    annotation(Dialog(tab="Unequal parts"));

  annotation(
    Icon(graphics={
      Text(extent={{-80,-65},{80,-95}}, textString="paper")}),
    Documentation(info="<html>
<p>Equations (2.1) to (2.3) of the paper. The paper gives no value for <code>tFlow</code>;
this one is fitted so that the mean power is near the paper's.</p>
<p><a href=\"modelica://Coldloop.Components.PaperEvaporator\">Components.PaperEvaporator</a> cools for free when it is closed.
For claims about savings, choose <a href=\"modelica://Coldloop.Stores.Detailed\">Stores.Detailed</a>.</p>
</html>"));
end Paper;
