within Coldloop.Validation;
model CabinetWarming "A covered case with no cooling nears a steady temperature"
  extends PartialCheck;
  Cabinets.Cabinet cabinet(GShop=400, QLatent_flow=0, PFans=60, PLights=80, lightsInside=0.5,
    contents(mAir=40, cAir=1000, GFoodAir=0, TAir_start=275.15), coil(GAirWall=0),
    valve=0, phiShop=0.5, exposure=0.5, lights=1, inUse=1, defrost=0, drip=0, QLoad=0,
    PAppliances=0, mWater=0, GDoor=0, mStock=0, TStock=275.15) "Its air alone"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
  Components.FixedTemperature shop(T=295.15) "The shop"
    annotation(Placement(transformation(extent={{-70,50},{-50,70}})));
  Components.FixedTemperature suction(T=265.15) "The suction line"
    annotation(Placement(transformation(extent={{-70,-70},{-50,-50}})));
equation
  connect(shop.port, cabinet.shop)
    annotation(Line(points={{-50,60},{0,60},{0,20}}, color={191,0,0}));
  connect(suction.port, cabinet.refrigerant)
    annotation(Line(points={{-50,-60},{0,-60},{0,-20}}, color={191,0,0}));
  simulated = cabinet.contents.TAir - 273.15;
  exact = 22.5 - 20.5*exp(-time/200);

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>The cover leaves 200 W/K. Fans and lights give 100 W, which end in air 0.5 K above the shop's.</p>
</html>"));
end CabinetWarming;
