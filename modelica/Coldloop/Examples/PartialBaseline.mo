within Coldloop.Examples;
partial model PartialBaseline "A store under thermostats and a rack controller"
  replaceable Stores.PartialStore store constrainedby Stores.PartialStore(
    QLoad=fill(QLoad, store.nCases),
    GDoor=zeros(store.nCases),
    mStock=zeros(store.nCases),
    TStock=fill(store.TAmbient, store.nCases),
    mExtra=mExtra) "The plant"
    annotation(Placement(transformation(extent={{-40,-40},{40,40}})));
  Controls.Thermostat thermostats[store.nCases](
    each TMin=273.15,
    each TMax=278.15,
    each samplePeriod=1) "One for each valve"
    annotation(Placement(transformation(extent={{-80,40},{-60,60}})));
  Controls.RackController rackController(
    final n=store.nCompressors,
    kP=1e-8,
    kI=1.25e-7,
    deadBand=0.3e5,
    samplePeriod=1,
    stagePeriod=60,
    pSet=pSet) "For the compressors"
    annotation(Placement(transformation(extent={{-80,0},{-60,20}})));

  Units.Pressure pSet "Set point of the suction pressure";
  Units.HeatFlowRate QLoad "Heat into the air of each case";
  Units.MassFlowRate mExtra "More vapour into the manifold";

  output Real valve[store.nCases] = store.valve "Expansion valves: 0 closed, 1 open";
  output Real compressor[store.nCompressors] = store.compressor "Compressors: 0 off, 1 on";
  output Units.Temperature TAir[store.nCases] = store.TAir "Air temperatures";
  output Units.Temperature TFood[store.nCases] = store.TFood "Food temperatures";
  output Units.Pressure pSuction = store.pSuction "Suction pressure";
  output Units.Power PCompressor = store.PCompressor "Power of the rack";
  output Units.Energy ECompressor = store.ECompressor "Energy of the rack since the start";
equation
  for i in 1:store.nCases loop
    connect(store.TAir[i], thermostats[i].T)
      annotation(Line(points={{44,36},{60,36},{60,76},{-90,76},{-90,50},{-82,50}},
        color={0,0,127}));
    connect(thermostats[i].valve, store.valve[i])
      annotation(Line(points={{-59,50},{-52,50},{-52,36},{-44,36}}, color={0,0,127}));
  end for;
  connect(store.pSuction, rackController.p)
    annotation(Line(points={{44,24},{70,24},{70,86},{-96,86},{-96,15},{-82,15}}, color={0,0,127}));
  connect(rackController.on, store.compressor)
    annotation(Line(points={{-59,10},{-52,10},{-52,24},{-44,24}}, color={0,0,127}));

  annotation(
    Documentation(info="<html>
<p>The loops that the examples share, tuned as in the paper. An example chooses the store, and
gives <code>pSet</code>, <code>QLoad</code> and <code>mExtra</code>. The outputs are named as in
the FMU, so that a result file can be compared with a co-simulation.</p>
</html>"));
end PartialBaseline;
