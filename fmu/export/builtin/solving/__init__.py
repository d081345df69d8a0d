"""Second stage: from the flat model to explicit equations, on CasADi expressions."""
