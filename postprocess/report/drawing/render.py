"""Rendering a temperature field with pyvista. Run as a child process: without EGL or OSMesa, VTK may abort."""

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
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(folder, "scene.npz")
        image = Path(folder, "image.npy")
        np.savez(scene, points=points, triangles=triangles, values=values, size=size)
        # -P keeps the user's own modules in the working folder from shadowing a library's.
        command = [sys.executable, "-P", "-m", __name__, str(scene), str(image)]
        try:
            subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL, timeout=_TIMEOUT_SECONDS)
            pixels = np.load(image)
        except (OSError, subprocess.SubprocessError):
            return None
    return pixels if pixels[..., 3].any() else None


def _draw(scene_path: str, image_path: str) -> None:
    import pyvista

    pyvista.global_theme.multi_samples = 0  # they would smooth only the outline
    scene = np.load(scene_path)
    points = scene["points"]
    width, height = scene["size"]
    pixels = (points - points.min(axis=0)) / np.ptp(points, axis=0) * (width, height)
    surface = pyvista.PolyData.from_regular_faces(np.pad(pixels, ((0, 0), (0, 1))), scene["triangles"])
    plotter = pyvista.Plotter(off_screen=True, window_size=[width, height], lighting="none")
    plotter.add_mesh(surface, scalars=scene["values"], cmap=COLOUR_MAP, lighting=False, show_scalar_bar=False)
    plotter.enable_parallel_projection()
    plotter.view_xy()
    plotter.camera.parallel_scale = height / 2
    np.save(image_path, plotter.screenshot(transparent_background=True))


if __name__ == "__main__":
    # Collecting garbage and tidying up would take a quarter of this short process's time.
    gc.disable()
    _draw(*sys.argv[1:])
    os._exit(0)
