within Coldloop;
package UsersGuide "How the library is built, and how to change it"

  annotation(
    DocumentationClass=true,
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,90,160}, fillColor={0,90,160},
        fillPattern=FillPattern.Solid),
      Text(extent={{-70,70},{70,-70}}, textString="i", textColor={255,255,255})}),
    Documentation(info="<html>
<h4>The circuit</h4>
<p>Heat leaks from the shop into the air of each display case. An evaporator takes it from the air
and boils refrigerant with it. The vapour collects in the suction manifold, and the compressors
draw it off. The suction pressure sets the evaporation temperature of every evaporator.
In the two plants of one manifold, the condenser is part of the fit for the compression work.</p>
<h4>Which plant</h4>
<p><a href=\"modelica://Coldloop.Stores.Detailed\">Stores.Detailed</a> conserves energy. Use it for any claim about savings.
<a href=\"modelica://Coldloop.Stores.Paper\">Stores.Paper</a> is <strong>not physical</strong>. It serves to reproduce the paper.</p>
<p><a href=\"modelica://Coldloop.Stores.PartialSupermarket\">Stores.PartialSupermarket</a> is a real store, with several suction groups. It is built of
<a href=\"modelica://Coldloop.Cabinets\">Cabinets</a>, <a href=\"modelica://Coldloop.Machinery\">Machinery</a> and <a href=\"modelica://Coldloop.Refrigerants\">Refrigerants</a>.</p>
<h4>A store of your own</h4>
<p>Extend a plant, give its size, and connect one conductor for each pair of neighbours:</p>
<pre>
model Corner
  extends Coldloop.Stores.Detailed(nCases=3, nCompressors=2, nPairs=1);
equation
  connect(neighbours[1].port_a, cases[1].air);
  connect(neighbours[1].port_b, cases[3].air);
end Corner;
</pre>
<p>The command <code>coldloop fmu</code> writes such a model from a scenario and exports it.</p>
<h4>Conventions</h4>
<ul>
<li>Units are SI. A flow is positive into its component.</li>
<li>Default values stand in the stores, and Components have none. Those of Cabinets and Machinery
are placeholders, which let a run set each part's own values.</li>
<li>Valves and compressors are Real signals, 0 for off and 1 for on.</li>
</ul>
<h4>Sources</h4>
<p>I. Yang, <em>Online Combinatorial Optimization for Interconnected Refrigeration Systems</em>,
called the paper here, gives the cases, the manifold, the rack and the R134a fits. It builds on
the benchmark of Larsen, Izadi-Zamanabadi and Wisniewski (2007), whose evaporator is
<a href=\"modelica://Coldloop.Components.WallEvaporator\">Components.WallEvaporator</a>.</p>
</html>"));
end UsersGuide;
