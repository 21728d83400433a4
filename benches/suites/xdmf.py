"""100³ hexahedra with one vector as XDMF, beside VTK, meshio and h5py."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benches.harness import Bench, Command

CELLS = 100
# The cell at whose first corner everyone takes the checksum, counted from 0.
CELL = 654320
# The points and the vector as doubles, and the cells as 32-bit integers, which is the least.
ARRAYS_MB = (2 * 3 * 8 * (CELLS + 1) ** 3 + 8 * 4 * CELLS**3) / 1e6
STRUCTURED = """<Xdmf><Domain><Grid>
<Topology TopologyType="3DCoRectMesh" Dimensions="201 201 201"/>
<Geometry GeometryType="ORIGIN_DXDYDZ">
<DataItem Dimensions="3">0 0 0</DataItem><DataItem Dimensions="3">1 1 1</DataItem>
</Geometry></Grid></Domain></Xdmf>"""

Arrays = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.float64]]


def make_arrays() -> Arrays:
    random = np.random.default_rng(1)
    side = CELLS + 1
    points = np.indices([side] * 3).reshape(3, -1)[::-1].T + 0.2 * random.random((side**3, 3))
    first = np.arange(side**3).reshape([side] * 3)[:-1, :-1, :-1].reshape(-1, 1)
    square = np.array([0, 1, side + 1, side])
    cells = first + np.concatenate([square, square + side**2])
    return np.ascontiguousarray(points), cells, random.random((side**3, 3))


def prepare(action: str, file: str) -> Callable[[], Arrays]:
    """What a peer is timed for. Its imports and its inputs are not."""
    import h5py
    import meshio
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

    def read_with_vtk() -> Arrays:
        reader = vtkXdmfReader()
        reader.SetFileName(file)
        reader.Update()
        grid = reader.GetOutputDataObject(0)
        cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 8)
        vector = vtk_to_numpy(grid.GetPointData().GetArray("u"))
        return vtk_to_numpy(grid.GetPoints().GetData()), cells, vector

    def read_with_h5py() -> Arrays:
        with h5py.File(file) as heavy:
            return heavy["data0"][...], heavy["data1"][...], heavy["data2"][...]

    def read_with_meshio() -> Arrays:
        mesh = meshio.read(file)
        return mesh.points, mesh.cells[0].data, mesh.point_data["u"]

    readers = {"vtk": read_with_vtk, "h5py": read_with_h5py, "meshio": read_with_meshio}
    if action in readers:
        return readers[action]
    points, cells, vector = make_arrays()
    given = meshio.Mesh(points, [("hexahedron", cells)], point_data={"u": vector})

    def write() -> Arrays:
        meshio.xdmf.write(file, given, data_format=action, compression=None)
        return points, cells, vector

    return write


def peer(action: str, file: str) -> Command:
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path[0] = {root!r}; from benches.suites import xdmf; xdmf.measure()"
    return [sys.executable, "-c", code, action, file]


def measure() -> None:
    work = prepare(*sys.argv[1:])
    start = time.thread_time()
    points, cells, vector = work()
    seconds = time.thread_time() - start
    checksum = float(points[cells[CELL, 0]].sum() + vector[cells[CELL, 0]].sum())
    print(json.dumps({"seconds": seconds, "checksum": checksum}))


def run(bench: Bench) -> None:
    ours = bench.compile("xdmf.c", "ours", bench.our_flags())
    if bench.wants(case := "HDF5 read and fields opened"):
        bench.once(peer("HDF", "heavy.xdmf"))
        peers = peer("vtk", "heavy.xdmf"), peer("h5py", "heavy.h5")
        us, vtk, h5py = bench.best([ours, "read", "heavy.xdmf"], *peers)
        bench.faster(case, us, "VTK", vtk, 1)
        bench.within(case, us, "h5py's raw read", h5py, 3)
        bench.memory(f"{case}, peak memory", us, 1.5 * ARRAYS_MB)

    if bench.wants(case := "Inline read and fields opened"):
        bench.once(peer("XML", "inline.xdmf"))
        us, them = bench.best([ours, "read", "inline.xdmf"], peer("meshio", "inline.xdmf"))
        bench.faster(case, us, "meshio", them, 6)

    if bench.wants(case := "Inline write"):
        bench.once(peer("HDF", "heavy.xdmf"))
        us, them = bench.best([ours, "write", "heavy.xdmf", "ours.xdmf"], peer("XML", "peer.xdmf"))
        bench.faster(case, us, "meshio", them, 10)

    if bench.wants(case := "Structured 200³, coordinates opened, peak memory"):
        (bench.folder / "structured.xdmf").write_text(STRUCTURED)
        # The coordinates take 195 MB, and the connectivity would take 256 MB more.
        bench.memory(case, bench.once([ours, "open", "structured.xdmf"]), 256)
