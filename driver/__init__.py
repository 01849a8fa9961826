"""Finite element simulation of nanofluid heat transfer in a pipe."""

from nanopipe._version import VERSION as __version__

__all__ = ["__version__"]
