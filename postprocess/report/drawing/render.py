"""Colouring a field pixel by pixel with pyvista and VTK. It takes no OpenGL, which a cluster's node may lack."""

import numpy as np

from nanopipe.cases.arrays import Array, Indices

COLOUR_MAP = "inferno"


def render(points: Array, triangles: Indices, values: Array, size: tuple[int, int]) -> Array | None:
    """An RGBA image that the triangles' bounding box fills, or None where pyvista cannot be loaded."""
    from matplotlib import colormaps
    from matplotlib.colors import Normalize

    try:
        import pyvista
    except (ImportError, OSError):
        return None
    width, height = size
    in_pixels = (points - points.min(axis=0)) / np.ptp(points, axis=0) * size
    surface = pyvista.PolyData.from_regular_faces(np.pad(in_pixels, ((0, 0), (0, 1))), triangles)
    surface.point_data["values"] = values
    pixels = pyvista.ImageData(dimensions=(width, height, 1), origin=(0.5, 0.5, 0)).sample(surface).point_data
    shares = Normalize(values.min(), values.max())(np.asarray(pixels["values"]))
    colours = colormaps[COLOUR_MAP](shares.data, bytes=True)
    colours[np.asarray(pixels["vtkValidPointMask"]) == 0] = 0
    return colours.reshape(height, width, 4)[::-1]
