within Coldloop.Validation;
model SuctionFilling "A suction line with no compressor keeps all the heat of its coils"
  extends PartialCheck;
  Machinery.SuctionLine line(V=5, T_start=253.15) "With no way out"
    annotation(Placement(transformation(extent={{20,-20},{60,20}})));
  Machinery.Condenser condenser(TAir=283.15, TAsked=303.15, QHotGas=0) "Gives the liquid"
    annotation(Placement(transformation(extent={{-60,-20},{-20,20}})));
  Cabinets.FrostingCoil coil(CWall=1e15, TWall_start=293.15, GWallRefrigerant=1e6, QMax_flow=1e4,
    tFill=50, valve=1, fans=0, mWater=0, QDefrost=0) "So warm that its valve limits it"
    annotation(Placement(transformation(extent={{-20,40},{20,80}})));
protected
  parameter Units.Pressure p0 = Refrigerants.R448A.dewPressure(253.15) "Pressure at the start";
equation
  connect(condenser.liquid, line.liquid)
    annotation(Line(points={{-20,0},{20,0}}, color={0,127,255}));
  connect(coil.refrigerant, line.coils)
    annotation(Line(points={{20,60},{40,60},{40,20}}, color={191,0,0}));
  simulated = (line.M*(line.h - line.liquid.h) - 5*Refrigerants.R448A.dewDensity(p0)
    *(Refrigerants.R448A.vapourEnthalpy(p0, 8) - line.liquid.h))/1e6;
  exact = 0.01*(time - 50*(1 - exp(-time/50)));

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>The coil fills with a time constant of 50 s, and then gives 10 kW. The vapour's enthalpy above that
of the liquid, here in MJ, grows by that heat.</p>
</html>"));
end SuctionFilling;
