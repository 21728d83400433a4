"""Prints the area of a mesh as DOLFINx reads it, and the tags of its cells if they are asked for.

Usage: dolfinx_reads.py FILE GRID XPATH [tags]
"""

import sys

import numpy as np
from dolfinx.io import XDMFFile
from mpi4py import MPI

path, grid, xpath = sys.argv[1:4]
with XDMFFile(MPI.COMM_SELF, path, "r") as file:
    mesh = file.read_mesh(name=grid, xpath=xpath)
    corners = mesh.geometry.x[mesh.geometry.dofmap.array.reshape(-1, 3)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    print(np.linalg.norm(normals, axis=1).sum() / 2)
    if sys.argv[4:]:
        print(*sorted(file.read_meshtags(mesh, name=grid, xpath=xpath).values))
