within Coldloop.Controls;
block Thermostat "Opens a valve above one temperature and closes it below another"
  extends Icons.Block;
  parameter Units.Temperature TMin "The valve closes below this";
  parameter Units.Temperature TMax(min=TMin) "The valve opens above this";
  parameter Units.Time samplePeriod(min=1e-3) "Time between two decisions";

  Interfaces.RealInput T(unit="K", displayUnit="degC") "Air temperature"
    annotation(Placement(transformation(extent={{-140,-20},{-100,20}})));
  Interfaces.RealOutput valve(unit="1", start=0, fixed=true) "Expansion valve: 0 closed, 1 open"
    annotation(Placement(transformation(extent={{100,-10},{120,10}})));
equation
  when sample(0, samplePeriod) then
    valve = if T > TMax then 1 elseif T < TMin then 0 else pre(valve);
  end when;

  annotation(
    Icon(graphics={
      Line(points={{-80,-50},{30,-50},{30,50},{80,50},{-30,50},{-30,-50}}, color={0,0,127})}),
    Documentation(info="<html>
<p>Hysteresis, sampled from time zero on. Between the two limits the valve stays as it is.
It is closed before the first sample.</p>
</html>"));
end Thermostat;
