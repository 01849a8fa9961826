"""Rendering a temperature field with pyvista and VTK, in a child process: without EGL or OSMesa, VTK may abort."""

import gc
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from nanopipe.cases.arrays import Array, Indices

COLOUR_MAP = "inferno"
_TIMEOUT_SECONDS = 120


def render(points: Array, triangles: Indices, values: Array, size: tuple[int, int]) -> Array | None:
    """An RGBA image that the triangles' bounding box fills, or None where nothing can be rendered."""
    from matplotlib import colormaps

    colours = colormaps[COLOUR_MAP](np.arange(256), bytes=True)
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(folder, "scene.npz")
        image = Path(folder, "image.npy")
        np.savez(scene, points=points, triangles=triangles, values=values, colours=colours, size=size)
        # -P keeps the user's own modules in the working folder from shadowing a library's.
        command = [sys.executable, "-P", "-m", __name__, str(scene), str(image)]
        try:
            subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL, timeout=_TIMEOUT_SECONDS)
            pixels = np.load(image)
        except (OSError, subprocess.SubprocessError):
            return None
    return pixels if pixels[..., 3].any() else None


def _draw(scene_path: str, image_path: str) -> None:
    """In VTK's own window: pyvista's Plotter imports matplotlib and more, which would double the time."""
    import pyvista
    import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (it supplies the window)
    from vtkmodules import vtkRenderingCore as rendering
    from vtkmodules.vtkCommonCore import vtkLookupTable

    scene = np.load(scene_path)
    points = scene["points"]
    width, height = scene["size"].tolist()
    pixels = (points - points.min(axis=0)) / np.ptp(points, axis=0) * (width, height)
    surface = pyvista.PolyData.from_regular_faces(np.pad(pixels, ((0, 0), (0, 1))), scene["triangles"])
    surface.point_data["values"] = scene["values"]

    colours = vtkLookupTable()
    colours.SetTable(pyvista.convert_array(scene["colours"], deep=True))
    mapper = rendering.vtkPolyDataMapper()
    mapper.SetInputData(surface)
    mapper.SetLookupTable(colours)
    mapper.SetScalarRange(surface.get_data_range("values"))
    mapper.InterpolateScalarsBeforeMappingOn()
    actor = rendering.vtkActor()
    actor.SetMapper(mapper)
    actor.GetProperty().LightingOff()

    renderer = rendering.vtkRenderer()
    renderer.AddActor(actor)
    renderer.ResetCamera()
    renderer.GetActiveCamera().ParallelProjectionOn()
    renderer.GetActiveCamera().SetParallelScale(height / 2)
    window = rendering.vtkRenderWindow()
    window.OffScreenRenderingOn()
    window.AlphaBitPlanesOn()
    window.SetMultiSamples(0)  # they would smooth only the outline
    window.SetSize(width, height)
    window.AddRenderer(renderer)

    screenshot = rendering.vtkWindowToImageFilter()
    screenshot.SetInput(window)
    screenshot.SetInputBufferTypeToRGBA()
    screenshot.ReadFrontBufferOff()
    screenshot.Update()
    from_the_bottom = pyvista.wrap(screenshot.GetOutput()).active_scalars.reshape(height, width, 4)
    np.save(image_path, from_the_bottom[::-1])


if __name__ == "__main__":
    # Collecting garbage and tidying up would only prolong this short process.
    gc.disable()
    _draw(*sys.argv[1:])
    os._exit(0)
