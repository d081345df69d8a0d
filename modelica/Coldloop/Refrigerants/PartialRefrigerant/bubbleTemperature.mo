within Coldloop.Refrigerants.PartialRefrigerant;
function bubbleTemperature "Bubble point at the pressure of a dew point"
  extends Icons.Function;
  input Units.Temperature T "Dew point";
  output Units.Temperature TBubble "Bubble point";
algorithm
  TBubble := T - Curves.polynomial(cGlide, coldness(T));

  annotation(
    Documentation(info="<html>
<p>The two are equal for a pure refrigerant.</p>
</html>"));
end bubbleTemperature;
