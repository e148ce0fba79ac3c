"""Bond potentials, energy densities W(I, II, II0) and their moduli. No mesh, no solver."""
