within Coldloop.Validation;
model FlashGas "The receiver flashes by the lever rule"
  extends PartialCheck;
  Machinery.SuctionLine line(redeclare package Refrigerant = Refrigerants.R744) "At rest"
    annotation(Placement(transformation(extent={{-20,-70},{20,-30}})));
  Machinery.GasCooler cooler(pReceiver=40e5, dTApproach=3, TAir=303.15 + time/60, TAsked=0,
    QHotGas=0) "In air that warms from 30 degC"
    annotation(Placement(transformation(extent={{-20,10},{20,50}})));
protected
  Units.SpecificEnthalpy hOutlet = Refrigerants.R744.gasCoolerEnthalpy(306.15 + time/60)
    "Before the valve";
  parameter Units.SpecificEnthalpy hLiquid =
    Refrigerants.R744.liquidEnthalpy(Refrigerants.R744.dewTemperature(40e5)) "In the receiver";
equation
  connect(cooler.line, line.vapour)
    annotation(Line(points={{8,10},{8,-10},{40,-10},{40,-50},{20,-50}}, color={0,127,255}));
  connect(cooler.liquid, line.liquid)
    annotation(Line(points={{20,30},{60,30},{60,-90},{-40,-90},{-40,-50},{-20,-50}}, color={0,127,255}));
  simulated = 100*cooler.quality;
  exact = 100*(hOutlet - hLiquid)/(Refrigerants.R744.vapourEnthalpy(40e5, 0) - hLiquid);

  annotation(
    experiment(StopTime=600, Interval=6, Tolerance=1e-8),
    Documentation(info="<html>
<p>The valve keeps the enthalpy, which then gives the share of vapour, here in percent.</p>
</html>"));
end FlashGas;
