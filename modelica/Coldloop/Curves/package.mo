within Coldloop;
package Curves "Polynomials and limits"
  extends Icons.Folder;

  annotation(
    Documentation(info="<html>
<p>The shapes in which data sheets and property fits are given.</p>
</html>"));
end Curves;
