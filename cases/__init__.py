"""What is simulated: the case schema, units, sweeps, fluids, and the record of a solution."""
