within Coldloop.Components;
model DisplayCase "Food and the air around it"
  parameter Units.Mass mFood(min=1e-6) "Mass of the food";
  parameter Units.SpecificHeatCapacity cFood(min=1e-6) "Specific heat capacity of the food";
  parameter Units.Mass mAir(min=1e-6) "Mass of the air";
  parameter Units.SpecificHeatCapacity cAir(min=1e-6) "Specific heat capacity of the air";
  parameter Units.ThermalConductance GFoodAir "Conductance between food and air";
  parameter Units.ThermalConductance GAmbient "Conductance between the air and the shop";
  parameter Units.Temperature TAir_start "Air temperature at the start"
    annotation(Dialog(tab="Initialization"));
  parameter Units.Temperature TFood_start "Food temperature at the start"
    annotation(Dialog(tab="Initialization"));

  Interfaces.HeatPort air "The air, for the evaporator and the neighbours"
    annotation(Placement(transformation(extent={{-10,-110},{10,-90}})));
  Interfaces.HeatPort ambient "The shop"
    annotation(Placement(transformation(extent={{-10,90},{10,110}})));
  Interfaces.RealInput QLoad(unit="W") "Heat into the air"
    annotation(Placement(transformation(extent={{-140,40},{-100,80}})));
  Interfaces.RealInput GDoor(unit="W/K") "More conductance between the air and the shop"
    annotation(Placement(transformation(extent={{-140,0},{-100,40}})));
  Interfaces.RealInput mStock(unit="kg/s") "Rate at which new goods replace the food"
    annotation(Placement(transformation(extent={{-140,-40},{-100,0}})));
  Interfaces.RealInput TStock(unit="K") "Temperature of the new goods"
    annotation(Placement(transformation(extent={{-140,-80},{-100,-40}})));
  Interfaces.RealOutput TAir(unit="K", displayUnit="degC", nominal=300,
    start=TAir_start, fixed=true) "Air temperature"
    annotation(Placement(transformation(extent={{100,30},{120,50}})));
  Interfaces.RealOutput TFood(unit="K", displayUnit="degC", nominal=300,
    start=TFood_start, fixed=true) "Food temperature"
    annotation(Placement(transformation(extent={{100,-50},{120,-30}})));

  Units.HeatFlowRate QFood_flow "Heat from the food to the air";
equation
  air.T = TAir;
  QFood_flow = GFoodAir*(TFood - TAir);
  ambient.Q_flow = (GAmbient + GDoor)*(ambient.T - TAir);
  mAir*cAir*der(TAir) = QFood_flow + ambient.Q_flow + air.Q_flow + QLoad;
  mFood*cFood*der(TFood) = mStock*cFood*(TStock - TFood) - QFood_flow;

  annotation(
    Icon(graphics={
      Rectangle(extent={{-100,100},{100,-100}}, lineColor={95,95,95}, fillColor={235,245,255},
        fillPattern=FillPattern.Solid),
      Line(points={{-80,10},{80,10}}, color={95,95,95}, thickness=1),
      Line(points={{-80,-70},{80,-70}}, color={95,95,95}, thickness=1),
      Rectangle(extent={{-70,60},{-30,10}}, fillColor={240,180,60}, fillPattern=FillPattern.Solid),
      Ellipse(extent={{0,55},{45,10}}, fillColor={210,70,60}, fillPattern=FillPattern.Solid),
      Rectangle(extent={{-50,-30},{60,-70}}, fillColor={120,180,90}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,150},{150,110}}, textString="%name", textColor={0,0,255})}),
    Documentation(info="<html>
<p>Two well-mixed masses, the food and the air:</p>
<pre>
mFood cFood dTFood/dt = GFoodAir (TAir - TFood) + mStock cFood (TStock - TFood)
mAir cAir dTAir/dt    = GFoodAir (TFood - TAir) + (GAmbient + GDoor) (TAmbient - TAir)
                        + QLoad + air.Q_flow
</pre>
<p>Restocking takes out as much food as it puts in, so the mass stays the same. The food has no
latent heat: below its freezing point the model no longer holds.</p>
</html>"));
end DisplayCase;
