within Coldloop.Controls;
block RackController "Stages the compressors by a PI law with a dead band"
  extends Icons.Block;
  parameter Integer n(min=1) = 1 "Number of compressors"
    annotation(Evaluate=true, Dialog(group="Size"));
  parameter Real kP(unit="1/Pa", min=0) "Share of the rack for each pascal of error";
  parameter Real kI(unit="1/(Pa.s)", min=0) "Share of the rack for each pascal second of error";
  parameter Units.Pressure deadBand "Errors up to this size count as none";
  parameter Units.Time samplePeriod(min=1e-3) "Time between two readings of the pressure";
  parameter Units.Time stagePeriod(min=1e-3) "Time between two decisions";
  parameter Boolean integrateEachSample = true
    "Whether the integral takes every reading, or only those at a decision";
  parameter Boolean deadBandOnGain = true "Whether the dead band silences kP as well as kI";

  Interfaces.RealInput p(unit="Pa", displayUnit="bar") "Suction pressure"
    annotation(Placement(transformation(extent={{-140,30},{-100,70}})));
  Interfaces.RealInput pSet(unit="Pa", displayUnit="bar") "Its set point"
    annotation(Placement(transformation(extent={{-140,-70},{-100,-30}})));
  Interfaces.RealOutput on[n](each unit="1", each start=0, each fixed=true)
    "Compressors: 0 off, 1 on"
    annotation(Placement(transformation(extent={{100,-10},{120,10}})));

  discrete Real error(unit="Pa", start=0, fixed=true) "Pressure error outside the dead band";
  discrete Units.Fraction integral(start=0, fixed=true) "The integral term";
  discrete Real demand(unit="1", start=0, fixed=true) "Share of the rack that is asked for";
protected
  discrete Integer period(start=-1, fixed=true) "Number of the stage period";
  discrete Boolean decides(start=false, fixed=true) "Whether this is the period's first reading";
  discrete Units.Time weight(start=0, fixed=true) "Time for which this reading counts";
equation
  when sample(0, samplePeriod) then
    error = if abs(p - pSet) > deadBand then p - pSet else 0;
    period = integer(time/stagePeriod + 1e-9);
    decides = period > pre(period);
    weight = if integrateEachSample then samplePeriod
      elseif decides then max(stagePeriod, samplePeriod) else 0;
    integral = min(max(pre(integral) + kI*error*weight, 0), 1);
    demand = if decides then kP*(if deadBandOnGain then error else p - pSet) + integral
      else pre(demand);
    for j in 1:n loop
      on[j] = if demand >= (j - 0.5)/n then 1 else 0;
    end for;
  end when;

  annotation(
    Icon(graphics={
      Line(points={{-80,-70},{-50,-70},{-50,-25},{0,-25},{0,20},{50,20},{50,65},{80,65}},
        color={0,0,127}),
      Text(extent={{-85,80},{-15,30}}, textString="PI")}),
    Documentation(info="<html>
<p>At each sample, from time zero on:</p>
<pre>
error    = p - pSet outside the dead band, else 0
integral = integral + kI error samplePeriod, held between 0 and 1
</pre>
<p>At the first sample of each <code>stagePeriod</code>:</p>
<pre>
demand   = kP error + integral
</pre>
<p>Without <code>integrateEachSample</code>, the integral moves only then, by a whole period's
worth. This is the law of coldloop's controller <code>pi</code>, and <code>coldloop verify</code>
compares the two.</p>
<p>Compressor j runs while the demand is at least (j - 1/2)/n. A gain of 1 % per bar is
<code>kP = 1e-7</code>. With the signs that the paper prints the integral would act the wrong way,
so here both gains are positive.</p>
</html>"));
end RackController;
