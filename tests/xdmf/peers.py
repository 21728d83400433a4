"""Converts the corpus to XDMF, and compares what VTK and meshio read with its expected values.

Usage: peers.py xdmf|models PROGRAM
"""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

CORPUS = Path(os.environ["FIELDML_SHARED"], "corpus")
VTK_TYPES = {
    "Polyvertex": 2, "Polyline": 4, "Polygon": 7, "Triangle": 5, "Quadrilateral": 9,
    "Tetrahedron": 10, "Pyramid": 14, "Wedge": 13, "Hexahedron": 12, "Edge_3": 21,
    "Triangle_6": 22, "Quadrilateral_8": 23, "Quadrilateral_9": 28, "Tetrahedron_10": 24,
    "Pyramid_13": 27, "Wedge_15": 26, "Wedge_18": 32, "Hexahedron_20": 25, "Hexahedron_24": 33,
    "Hexahedron_27": 29,
}  # fmt: skip
# Every case that has one mesh, of cells that meshio knows, and nothing else that it refuses.
MESHIO_READS = {
    "binary_seek_endian", "dataitem_containers", "dataitem_functions", "dataitem_selections",
    "meshio_mixed_gzip", "vtk_xdmf2_writer", "vtk_xdmf3_writer", "dolfin_series",
    "dolfin_checkpoint", "meshio_series", "petsc_hyperslab_series", "juliafem_tet10",
    "opengeosys_boreholes",
}  # fmt: skip


def cases(kind):
    for path in sorted((CORPUS / kind).glob("*/expected.json")):
        yield path.parent, json.loads(path.read_text())


def convert(inputs, *options):
    command = [sys.argv[2], "convert", *inputs, "out.xdmf", *options]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def leaves(data):
    if data.IsA("vtkMultiBlockDataSet"):
        blocks = map(data.GetBlock, range(data.GetNumberOfBlocks()))
        return [leaf for block in blocks if block for leaf in leaves(block)]
    return [data]


def read_with_vtk(time):
    messages = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(messages)
    reader = vtkXdmfReader()
    reader.SetFileName("out.xdmf")
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    if times:
        reader.UpdateTimeStep(min(times, key=lambda own: abs(own - (time or 0))))
    else:
        reader.Update()
    assert "ERROR" not in messages.GetOutput(), messages.GetOutput()
    return leaves(reader.GetOutputDataObject(0))


def has_sums(values, attribute):
    if values is None:
        return False
    values = np.asarray(values, float).reshape(len(values), -1)
    if (values.shape[1], attribute["components"]) == (9, 6):
        values = values[:, [0, 1, 2, 4, 5, 8]]
    sums = values[:, : attribute["components"]].sum(axis=0)
    tolerance = 1e-6 * np.abs(values).sum()
    return len(sums) == attribute["components"] and np.allclose(
        sums, attribute["sum"], 0, tolerance
    )


def has_bounds(points, grid):
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    bounds = np.stack([points.min(axis=0), points.max(axis=0)], axis=1).ravel()
    tolerance = 1e-6 * np.abs(points).max()
    return len(points) == grid["points"] and np.allclose(bounds, grid["bounds"], 0, tolerance)


def vtk_differences(block, grid):
    if not has_bounds(vtk_to_numpy(block.GetPoints().GetData()), grid):
        yield "points"
    types = (block.GetCellType(cell) for cell in range(block.GetNumberOfCells()))
    found = Counter({1: 2, 3: 4}.get(kind, kind) for kind in types)
    if found != {VTK_TYPES[name]: count for name, count in grid["cell_types"].items()}:
        yield "cells"
    holders = {"Cell": block.GetCellData(), "Grid": block.GetFieldData()}
    for attribute in grid["attributes"]:
        if attribute["center"] not in ("Face", "Edge"):
            array = holders.get(attribute["center"], block.GetPointData()).GetArray(
                attribute["name"]
            )
            if not has_sums(array and vtk_to_numpy(array), attribute):
                yield attribute["name"]


def check_meshio(grids):
    if ElementTree.parse("out.xdmf").find(".//Time") is None:
        mesh = meshio.read("out.xdmf")
        points, cells, steps = mesh.points, mesh.cells, [(None, mesh.point_data, mesh.cell_data)]
    else:
        grids = [grid for grid in grids if grid["time"] is not None]
        with meshio.xdmf.TimeSeriesReader("out.xdmf") as reader:
            points, cells = reader.read_points_cells()
            steps = [reader.read_data(step) for step in range(reader.num_steps)]
    for grid, (time, at_points, in_cells) in zip(grids, steps, strict=True):
        assert has_bounds(points, grid) and sum(map(len, cells)) == grid["cells"]
        assert time == grid["time"] or np.isclose(time, grid["time"], 1e-6, 0)
        for attribute in grid["attributes"]:
            name = attribute["name"]
            values = np.concatenate(in_cells[name]) if name in in_cells else at_points[name]
            assert has_sums(values, attribute), name


def check_xdmf(folder, expected):
    for options in (["--compress"], ["--arrays", "inline"], ["--arrays", "text"]):
        result = convert([folder / expected["file"]], *options)
        assert result.returncode == 0, result.stderr
        for grid in expected["grids"]:
            differences = [list(vtk_differences(b, grid)) for b in read_with_vtk(grid["time"])]
            assert [] in differences, f"{options}, grid {grid['name']!r}: {differences}"
        if folder.name in MESHIO_READS and "text" not in options:
            check_meshio(expected["grids"])


def distance_to(block, position):
    """By VTK's own shape functions, which only a right order of nodes satisfies."""
    centres = vtk_to_numpy(block.GetPoints().GetData())
    nearest = np.argsort(np.linalg.norm(centres - position, axis=1))[:4]
    block.BuildLinks()
    connectivity = block.GetCells()
    owners = np.flatnonzero(np.isin(vtk_to_numpy(connectivity.GetConnectivityArray()), nearest))
    offsets = vtk_to_numpy(connectivity.GetOffsetsArray())
    distances = []
    for index in set(np.searchsorted(offsets, owners, side="right") - 1):
        cell, squared = block.GetCell(index), reference(0.0)
        weights = [0.0] * cell.GetNumberOfPoints()
        if (
            cell.EvaluatePosition(position, [0.0] * 3, reference(0), [0.0] * 3, squared, weights)
            >= 0
        ):
            distances.append(float(squared) ** 0.5)
    return min(distances, default=np.inf)


def check_model(folder, expected):
    # VTK measures distances to a surface's cells as if they were flat between their nodes.
    options = ["--refine", "6"] if folder.name == "heart_surface" else []
    result = convert([folder / name for name in expected["files"]], *options)
    if "no field that can be their coordinates" in result.stderr:
        assert not any(f["name"] == "coordinates" for r in expected["regions"] for f in r["fields"])
        return
    assert result.returncode == 0, result.stderr
    blocks = read_with_vtk(None)
    assert blocks and all(block.GetNumberOfCells() > 0 for block in blocks[:1])
    if folder.name in ("scaffold_heart", "heart_surface", "lv_hermite"):
        assert "resampled to quadratic cells" in result.stderr
        field = next(f for f in expected["regions"][0]["fields"] if f["name"] == "coordinates")
        distances = [distance_to(blocks[0], point["value"]) for point in field["points"]]
        assert max(distances) < 5e-3 * blocks[0].GetLength(), distances


def main():
    is_xdmf = sys.argv[1] == "xdmf"
    found = list(cases("xdmf")) if is_xdmf else [*cases("ex"), *cases("fieldml")]
    failures = 0
    for folder, expected in found:
        try:
            (check_xdmf if is_xdmf else check_model)(folder, expected)
        except (AssertionError, meshio.ReadError) as error:
            print(f"{folder.name}: {error!r}", flush=True)
            failures += 1
    sys.exit(failures > 0 or len(found) < 25)


main()
