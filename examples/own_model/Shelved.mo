model Shelved "Three cases with steel shelves, built from the Modelica Standard Library"
  import Modelica.Thermal.HeatTransfer.Components;
  extends Coldloop.Stores.Detailed(nCases=3, nCompressors=3, nPairs=1, VCompressor_flow=0.012);

  Components.HeatCapacitor shelves[nCases](each C=4e4, each T(start=276.15, fixed=true));
  Components.ThermalConductor draught[nCases](each G=120) "From a shelf to its case's air";
  Components.BodyRadiation view[nCases](each Gr=2) "From the shop to a shelf";
equation
  for i in 1:nCases loop
    connect(ambient.port, view[i].port_a);
    connect(view[i].port_b, shelves[i].port);
    connect(shelves[i].port, draught[i].port_a);
    connect(draught[i].port_b, cases[i].air);
  end for;
  connect(neighbours[1].port_a, cases[1].air);
  connect(neighbours[1].port_b, cases[3].air);
  annotation(uses(Modelica(version="4.0.0")));
end Shelved;
