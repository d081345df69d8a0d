within Coldloop.Validation;
model EvaporatorFilling "An evaporator fills and cools its wall"
  extends PartialCheck;
  Components.WallEvaporator evaporator(
    mMax=1,
    GAirWall=0,
    GWallRefrigerant=4000,
    mWall=250,
    cWall=400,
    tFill=40,
    TWall_start=273.15,
    m_start=0,
    valve=1) "Open, and cut off from the air"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature shop(T=293.15) "The shop"
    annotation(Placement(transformation(extent={{-70,60},{-50,80}})));
  Components.FixedPressure suction(p=1.4e5) "The manifold"
    annotation(Placement(transformation(extent={{50,-10},{70,10}})));
protected
  constant Units.Temperature TBoil = R134a.evaporationTemperature(1.4e5) "Where the wall ends";
equation
  connect(shop.port, evaporator.air)
    annotation(Line(points={{-50,70},{0,70},{0,20}}, color={191,0,0}));
  connect(evaporator.outlet, suction.port)
    annotation(Line(points={{20,0},{50,0}}, color={0,127,255}));
  simulated = evaporator.TWall;
  exact = TBoil + (273.15 - TBoil)*exp(-(time - 40*(1 - exp(-time/40)))/25);

  annotation(
    experiment(StopTime=300, Interval=3, Tolerance=1e-8),
    Documentation(info="<html>
<p>The charge is 1 - exp(-t/40 s). The wall approaches the evaporation temperature at a rate
of the charge over 25 s, so its exponent is the integral of that rate.</p>
</html>"));
end EvaporatorFilling;
