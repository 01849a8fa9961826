"""From a layout to its mesh."""

from nanopipe.meshes._files import read_mesh
from nanopipe.meshes._gmsh import halve, mesh_grid
from nanopipe.meshes._layout import Grid, Layout
from nanopipe.meshes._mesh import TaggedMesh


def build_mesh(layout: Layout) -> TaggedMesh:
    if isinstance(layout, Grid):
        return mesh_grid(layout)
    mesh = read_mesh(layout)
    return halve(mesh, layout.halvings) if layout.halvings else mesh
