within Coldloop.Machinery;
partial model PartialCondenser "Rejects heat to air, with fans that hold a set point"
  replaceable package Refrigerant = Refrigerants.R448A
    constrainedby Refrigerants.PartialRefrigerant "The refrigerant"
    annotation(choicesAllMatching=true);
  parameter FanControl control = FanControl.VariableSpeed "How the air flow is lowered";
  parameter Units.ThermalConductance G(min=1e-6) = 1e4 "Heat rejected per kelvin, at full air flow";
  parameter Units.Power PFans(min=0) = 5e3 "All fans at full speed";
  parameter Units.Fraction leastAir = 0.2 "Least share of the full air flow";
  parameter Units.Temperature TLeast = 293.15 "No lower set point is followed";
  parameter Units.Temperature TDefault = 293.15 "Set point while none is asked for";
  parameter Units.Time tLag(min=1e-6) = 300 "Time constant of its metal and liquid";
  parameter Units.HeatFlowRate QRejected_start = 0 "Heat rejected at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.RealInput TAir(unit="K") "The air that cools it"
    annotation(Placement(transformation(extent={{-60,100},{-20,140}})));
  Interfaces.RealInput TAsked(unit="K") "Condensing set point; 0 is TDefault"
    annotation(Placement(transformation(extent={{20,100},{60,140}})));
  Interfaces.RealInput QHotGas(unit="W") "Heat that defrosts take from the discharge"
    annotation(Placement(transformation(extent={{-140,40},{-100,80}})));
  Interfaces.CircuitPort discharge "From the compressors; h is that of the outlet"
    annotation(Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.CircuitPort liquid "To the coils"
    annotation(Placement(transformation(extent={{90,-10},{110,10}})));
  Interfaces.RealOutput T(unit="K", displayUnit="degC") "Condensing or outlet temperature"
    annotation(Placement(transformation(extent={{100,70},{120,90}})));
  Interfaces.RealOutput P(unit="W") "Power of the fans"
    annotation(Placement(transformation(extent={{100,40},{120,60}})));

  Curves.Cubic fanCurve "With FanControl.Curve: share of PFans, by the air in degC"
    annotation(Placement(transformation(extent={{-10,40},{10,60}})));
  Units.HeatFlowRate QRejected_flow(start=QRejected_start, fixed=true, nominal=1e6)
    "Heat to the air";
protected
  Units.Temperature TSet "The set point that is followed";
  Real load "Heat rejected, as a share of what full air flow would reject";
  Units.HeatFlowRate QIdle_flow "Below this, the fans fade out";
equation
  TSet = noEvent(if TAsked > 0 then max(TAsked, TLeast) else TDefault);
  tLag*der(QRejected_flow) = discharge.H_flow - discharge.m_flow*discharge.h - QHotGas
    - QRejected_flow;
  fanCurve.u = TAir - 273.15;
  P = PFans*Curves.ramp(QRejected_flow/QIdle_flow)
    *(if control == FanControl.Curve then min(1, fanCurve.y) else fanPower(control, load, leastAir));

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={0,127,255}, fillColor={255,240,235},
        fillPattern=FillPattern.Solid),
      Line(points={{-90,0},{-60,0},{-45,-60},{-15,0},{15,-60},{45,0},{90,0}}, color={0,127,255},
        thickness=1),
      Polygon(points={{-60,70},{-60,40},{60,70},{60,40},{-60,70}}, lineColor={95,95,95},
        fillColor={160,160,164}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,-110},{150,-150}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>The heat that the refrigerant gives up reaches the air after a lag. An extending model gives
<code>T</code>, the state at both ports, <code>load</code> and <code>QIdle_flow</code>.
The set point is always reached: where even the least air flow is too much, a real plant floods a
part of its condenser.</p>
</html>"));
end PartialCondenser;
