within Coldloop;
package Icons "Icons that several classes share"
  extends Icons.Folder;

  annotation(
    Documentation(info="<html>
<p>Extend one of these classes to inherit its icon.</p>
</html>"));
end Icons;
