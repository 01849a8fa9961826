"""From a case to a tagged gmsh mesh of the pipe's (x, r) half-plane; mesh import and export."""
