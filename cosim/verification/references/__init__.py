"""Second, the Modelica run to compare with: given, bundled or made afresh."""
