within Coldloop.Machinery;
model CopCompressor "A share of a rack of which only the COP is known"
  extends PartialCompressor;
  parameter Units.HeatFlowRate QRated_flow(min=0) = 1e4 "Cooling at TRated";
  parameter Units.Temperature TRated = 265.15 "Evaporation temperature of that rating";
  parameter Real COP(unit="1", min=1e-6) = 2.5 "Cooling for each watt";

  Interfaces.RealInput TAir(unit="K") "The condenser's air"
    annotation(Placement(transformation(extent={{-140,60},{-100,100}})));
  Curves.Cubic factor "Times COP, by that air in degC"
    annotation(Placement(transformation(extent={{-10,30},{10,50}})));
protected
  Units.HeatFlowRate Q_flow "Cooling while it runs";
equation
  factor.u = TAir - 273.15;
  Q_flow = QRated_flow*Refrigerant.dewDensity(inlet.p)
    /Refrigerant.dewDensity(Refrigerant.dewPressure(TRated));
  mRunning_flow = Q_flow/(inlet.h - outlet.h);
  PRunning = Q_flow/(COP*factor.y);
  outside = on*factor.outside;

  annotation(
    Icon(graphics={
      Text(extent={{-70,30},{60,-30}}, textString="COP")}),
    Documentation(info="<html>
<p>The rack model of EnergyPlus. Its COP knows neither pressure, so no controller can save by
moving them. To study that, choose <a href=\"modelica://Coldloop.Machinery.DisplacementCompressor\">Machinery.DisplacementCompressor</a>.</p>
</html>"));
end CopCompressor;
