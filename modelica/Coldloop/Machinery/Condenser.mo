within Coldloop.Machinery;
model Condenser "An air-cooled condenser"
  extends PartialCondenser;
  parameter Units.TemperatureDifference dTSubcooling(min=0) = 0 "Subcooling of the liquid";
  parameter Units.TemperatureDifference dTRange[2] = {0.01, 200}
    "Outside this, the fans see the rating held";
protected
  Units.Temperature TFull "Condensing temperature at full air flow";
equation
  TFull = TAir + max(0, QRejected_flow)/G;
  T = max(TFull, TSet);
  load = noEvent(if TFull >= TSet then 1
    else QRejected_flow/(G*Curves.held(TSet - TAir, dTRange[1], dTRange[2])));
  QIdle_flow = 0.2*G;
  discharge.p = Refrigerant.dewPressure(T);
  discharge.h = Refrigerant.liquidEnthalpy(Refrigerant.bubbleTemperature(T) - dTSubcooling);
  liquid.p = discharge.p;
  liquid.h = discharge.h;

  annotation(
    Documentation(info="<html>
<pre>
T = max(TSet, TAir + QRejected_flow/G)
</pre>
<p>The fans run at full speed until the set point is reached, and then slow down to hold it.
For R744 choose <a href=\"modelica://Coldloop.Machinery.GasCooler\">Machinery.GasCooler</a>.</p>
</html>"));
end Condenser;
