"""First stage: from Modelica text to a flat model, through rumoca."""
