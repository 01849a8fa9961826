"""The weak form of each term of `cases/schema/terms.py`. Importing this room makes them all known."""

from nanopipe.solver.terms import buoyancy, losses, migration, rheology, viscous_heating

__all__ = ["buoyancy", "losses", "migration", "rheology", "viscous_heating"]
