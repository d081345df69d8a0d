within Coldloop.Validation;
model ManifoldFilling "The manifold holds all the vapour that enters it"
  extends PartialCheck;
  Components.SuctionManifold manifold(V=10, p_start=1e5, mExtra=0.2) "With no outlet"
    annotation(Placement(transformation(extent={{-20,-20},{20,20}})));
equation
  simulated = 10*(manifold.p - 1e5)/6*(R134a.densityByPressure(1e5)
    + 4*R134a.densityByPressure((1e5 + manifold.p)/2) + R134a.densityByPressure(manifold.p));
  exact = 0.2*time;

  annotation(
    experiment(StopTime=400, Interval=4, Tolerance=1e-8),
    Documentation(info="<html>
<p>The mass gained is the volume times the integral of <code>densityByPressure</code>.
That fit is a cubic, for which Simpson's rule is exact.</p>
</html>"));
end ManifoldFilling;
