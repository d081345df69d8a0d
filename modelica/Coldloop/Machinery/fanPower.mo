within Coldloop.Machinery;
function fanPower "Share of their full power that a condenser's fans draw"
  extends Icons.Function;
  input FanControl control "How the air flow is lowered";
  input Real load "Heat rejected, as a share of what full air flow would reject";
  input Real leastAir "Least share of the full air flow";
  output Real share "Share of the full power";
protected
  Real air = max(leastAir, Curves.held(load, 1e-9, 1)^1.58) "Share of the full air flow";
algorithm
  share := if control == FanControl.VariableSpeed then air^2.5
    elseif control == FanControl.Cycling then air
    elseif control == FanControl.TwoSpeed then
      exp(1 - air)*noEvent(if load < 0.6 then 0.1768*(air + 0.4) else air)
    else exp(1 - air)*air;

  annotation(
    Documentation(info="<html>
<p>The correlations of the EnergyPlus Engineering Reference for dry condensers.</p>
</html>"));
end fanPower;
