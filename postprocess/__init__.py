"""From solutions to tables, fits, figures and the report. Works without DOLFINx or MPI."""
