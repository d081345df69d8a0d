within Coldloop.Examples;
model Larsen2 "The public two-case benchmark: two hours of day, then two of night"
  extends Icons.Example;
  extends PartialBaseline(
    redeclare Stores.Detailed store(
      nCases=2,
      nCompressors=2,
      mFood={200, 200},
      GAmbient=0,
      VSuction=5,
      VCompressor_flow=0.04,
      TAir_start={278.25, 273.15},
      TFood_start={275.15, 275.15},
      mRefrigerant_start={0, 1}),
    thermostats(each TMin=275.15),
    rackController(
      kP=7.5e-6,
      kI=1.5e-7,
      deadBand=0.2e5,
      integrateEachSample=false,
      deadBandOnGain=false),
    pSet=if isDay then 1.5e5 else 1.7e5,
    QLoad=if isDay then 3000 else 1800,
    mExtra=if isDay then 0.2 else 0);

  Boolean isDay(start=true, fixed=true) "Whether the shop is open";
  output Units.Temperature TWall[store.nCases] = store.TWall "Wall temperatures";
  output Units.Mass mRefrigerant[store.nCases] = store.mRefrigerant "Liquid in the evaporators";
equation
  // A sample and not a relation on time, so that the rack's sample at dusk already sees the night.
  when sample(7200, 86400) then
    isDay = false;
  end when;

  annotation(
    experiment(StopTime=14400, Interval=10, Tolerance=1e-8),
    Documentation(info="<html>
<p>The benchmark of Larsen, Izadi-Zamanabadi and Wisniewski (2007): two cases with a given load on
their air, and no neighbours. The values are those of two public implementations,
pierrelux/larsen-supermarket-benchmark and ReWittmann/blockSQP2. The rack has a gain of 75 % per
bar and an integral time of 50 s.</p>
</html>"));
end Larsen2;
