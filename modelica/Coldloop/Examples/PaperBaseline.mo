within Coldloop.Examples;
model PaperBaseline "Eight hours of the paper's plant under its PI controller"
  extends Icons.Example;
  extends PartialBaseline(redeclare Stores.PaperUnit store, pSet=1.4e5, QLoad=0, mExtra=0);

  annotation(
    experiment(StopTime=28800, Interval=10, Tolerance=1e-8),
    Documentation(info="<html>
<p>The baseline of section 2.3 of the paper. Its plant is not physical:
see <a href=\"modelica://Coldloop.Stores.Paper\">Stores.Paper</a>.</p>
</html>"));
end PaperBaseline;
