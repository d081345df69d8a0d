within Coldloop.Stores;
model DetailedUnit "The detailed plant with two rows of five cases, back to back"
  extends Detailed(final nCases=10, nCompressors=10, final nPairs=13);
equation
  for row in 0:1 loop
    for i in 1:4 loop
      connect(neighbours[4*row + i].port_a, cases[5*row + i].air);
      connect(neighbours[4*row + i].port_b, cases[5*row + i + 1].air);
    end for;
  end for;
  for i in 1:5 loop
    connect(neighbours[8 + i].port_a, cases[i].air)
      annotation(Line(points={{20,50},{-40,50},{-40,70}}, color={191,0,0}));
    connect(neighbours[8 + i].port_b, cases[5 + i].air)
      annotation(Line(points={{60,50},{80,50},{80,74},{-40,74},{-40,70}}, color={191,0,0}));
  end for;

  annotation(
    Documentation(info="<html>
<p><a href=\"modelica://Coldloop.Stores.Detailed\">Stores.Detailed</a> with cases 1 to 5 in one row and 6 to 10 in the other.
Each exchanges heat with the cases beside it and the one behind it.</p>
</html>"));
end DetailedUnit;
