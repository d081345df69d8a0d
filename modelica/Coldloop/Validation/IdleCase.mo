within Coldloop.Validation;
model IdleCase "A display case in which every path for heat is shut"
  extends Components.DisplayCase(
    mFood=200,
    cFood=1000,
    mAir=50,
    cAir=1000,
    GFoodAir=0,
    GAmbient=0,
    TAir_start=276.15,
    TFood_start=276.15);

  annotation(
    Documentation(info="<html>
<p>A validation model opens the one path that it checks.</p>
</html>"));
end IdleCase;
