within Coldloop.Examples;
model DetailedBaseline "Eight hours of the detailed plant under the paper's PI controller"
  extends Icons.Example;
  extends PartialBaseline(redeclare Stores.DetailedUnit store, pSet=1.4e5, QLoad=0, mExtra=0);

  output Units.Temperature TWall[store.nCases] = store.TWall "Wall temperatures";
  output Units.Mass mRefrigerant[store.nCases] = store.mRefrigerant "Liquid in the evaporators";

  annotation(
    experiment(StopTime=28800, Interval=10, Tolerance=1e-8),
    Documentation(info="<html>
<p>The thermostats fall into step with each other, so the load comes in waves that the rack
cannot follow, and the suction pressure swings widely.</p>
</html>"));
end DetailedBaseline;
