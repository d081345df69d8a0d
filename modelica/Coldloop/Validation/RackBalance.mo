within Coldloop.Validation;
model RackBalance "A rack that matches its load holds the pressure"
  extends PartialCheck;
  Components.SuctionManifold manifold(V=10, p_start=1.5e5, mExtra=0.032*R134a.density(1.5e5))
    "Fed with what two compressors draw"
    annotation(Placement(transformation(extent={{-20,20},{20,60}})));
  Components.CompressorRack rack(n=3, VCompressor_flow=0.02, etaVolumetric=0.8, on={1, 0, 1})
    "Two of three running"
    annotation(Placement(transformation(extent={{-20,-60},{20,-20}})));
equation
  connect(manifold.port, rack.inlet)
    annotation(Line(points={{0,20},{0,-20}}, color={0,127,255}));
  simulated = rack.E/1e3;
  exact = 0.032*R134a.compressionWork(1.5e5)*time/1e3;

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>Two compressors draw 0.032 m3/s. If the pressure stays at 1.5 bar, the energy, here in kJ,
grows in a straight line.</p>
</html>"));
end RackBalance;
