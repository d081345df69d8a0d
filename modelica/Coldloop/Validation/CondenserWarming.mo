within Coldloop.Validation;
model CondenserWarming "A condenser warms until it rejects the cooling and the power"
  extends PartialCheck;
  Machinery.SuctionLine line(V=1e12, T_start=265.15) "Too large to empty"
    annotation(Placement(transformation(extent={{-80,-20},{-40,20}})));
  Machinery.CopCompressor compressor(QRated_flow=2e4, TRated=265.15, COP=2, on=1, TAir=303.15)
    "Gives 20 kW for 10 kW"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Machinery.Condenser condenser(G=3000, tLag=300, TAir=303.15, TAsked=0, QHotGas=0)
    "Above its set point"
    annotation(Placement(transformation(extent={{40,-20},{80,20}})));
equation
  connect(line.vapour, compressor.inlet)
    annotation(Line(points={{-40,0},{-20,0}}, color={0,127,255}));
  connect(compressor.outlet, condenser.discharge)
    annotation(Line(points={{20,0},{40,0}}, color={0,127,255}));
  connect(condenser.liquid, line.liquid)
    annotation(Line(points={{80,0},{90,0},{90,-50},{-90,-50},{-90,0},{-80,0}}, color={0,127,255}));
  simulated = condenser.T - 273.15;
  exact = 30 + 10*(1 - exp(-time/300));

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>30 kW through 3 kW/K end 10 K above the air.</p>
</html>"));
end CondenserWarming;
