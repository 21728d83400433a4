"""Usage: probe.py CELLS POINTS. Times VTK on the trilinear mesh, and prints as fields.c does."""

import json
import sys
import time
from collections.abc import Callable

import numpy as np

from benches.fields import meshes
from benches.fields.meshes import Reals


def fastest(work: Callable[[], object]) -> float:
    """As in fields.c: the best of as many runs as start within 0.3 s."""
    times: list[float] = []
    while sum(times) < 0.3:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def checksum(values: Reals) -> float:
    return sum(float(values.ravel()[i::7].sum()) * (i + 1) for i in range(7))


def vtk(cells: int, points: str) -> tuple[float, float]:
    """Builds a static locator, and probes the positions with it, on one thread."""
    from vtkmodules import vtkCommonCore as core
    from vtkmodules import vtkCommonDataModel as model
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkProbeFilter

    core.vtkSMPTools.SetBackend("Sequential")
    mesh, probes, hexahedra = model.vtkUnstructuredGrid(), model.vtkPolyData(), model.vtkCellArray()
    for data, positions in [(mesh, meshes.nodes(cells)), (probes, np.fromfile(points))]:
        data.SetPoints(core.vtkPoints())
        data.GetPoints().SetData(numpy_to_vtk(positions.reshape(-1, 3), deep=True))
    corners = meshes.connectivity(cells)[:, [0, 1, 3, 2, 4, 5, 7, 6]].astype(np.int64)
    hexahedra.SetData(8, numpy_to_vtk(corners.ravel(), deep=True, array_type=core.VTK_ID_TYPE))
    mesh.SetCells(model.VTK_HEXAHEDRON, hexahedra)
    field = numpy_to_vtk(meshes.nodes(cells), deep=True)
    field.SetName("field")
    mesh.GetPointData().AddArray(field)
    probe = vtkProbeFilter()
    probe.SetInputData(probes)
    probe.SetSourceData(mesh)

    def work() -> None:
        locator = model.vtkStaticCellLocator()
        locator.SetDataSet(mesh)
        locator.BuildLocator()
        probe.SetCellLocator(locator)
        probe.Update()

    seconds = fastest(work)
    return seconds, checksum(vtk_to_numpy(probe.GetOutput().GetPointData().GetArray("field")))


if __name__ == "__main__":
    seconds, digest = vtk(int(sys.argv[1]), sys.argv[2])
    print(json.dumps({"seconds": seconds, "checksum": digest}))
