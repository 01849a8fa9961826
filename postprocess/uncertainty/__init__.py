"""How far a result can be trusted: discretisation errors, impossible results, and assumptions."""
