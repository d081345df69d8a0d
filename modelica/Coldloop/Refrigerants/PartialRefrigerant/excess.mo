within Coldloop.Refrigerants.PartialRefrigerant;
function excess "The variable for superheat"
  extends Icons.Function;
  input Units.Pressure p "Pressure";
  input Units.SpecificEnthalpy h "Enthalpy of the vapour";
  output Real e "Enthalpy above the dew point, in 100 kJ/kg";
protected
  Units.SpecificEnthalpy hDew = vapourEnthalpy(p, 0) "At the dew point";
algorithm
  e := (Curves.held(h, hDew, vapourEnthalpy(p, 70)) - hDew)/1e5;

  annotation(
    Documentation(info="<html>
<p>Gases that mix give an enthalpy, so the fits need no temperature.</p>
</html>"));
end excess;
