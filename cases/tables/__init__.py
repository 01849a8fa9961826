"""Reads users' tables into SI columns: `measured.open_table(path, columns, options)`, and then `Measured.check`."""
