"""Prints, as JSON, what VTK interpolates at one point inside each cell of some VTU files."""

import json
import sys

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

PLACE = [0.11, 0.23, 0.37]


def arrays(data):
    found = (data.GetArray(i) for i in range(data.GetNumberOfArrays()))
    return {a.GetName(): vtk_to_numpy(a).reshape(a.GetNumberOfTuples(), -1) for a in found}


def probe(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid, cells = reader.GetOutput(), []
    at_points, in_cells = arrays(grid.GetPointData()), arrays(grid.GetCellData())
    for i in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(i)
        points = [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]
        position, weights = [0.0] * 3, [0.0] * len(points)
        cell.EvaluateLocation(reference(0), PLACE, position, weights)
        values = {name: np.dot(weights, rows[points]) for name, rows in at_points.items()}
        values |= {name: rows[i] for name, rows in in_cells.items()}
        defined = {name: row.tolist() for name, row in values.items() if not np.isnan(row).any()}
        kind = cell.GetCellType()
        cells.append({"type": kind, "points": points, "position": position, "values": defined})
    nodes = at_points["node"].ravel().tolist() if "node" in at_points else []
    return {"points": grid.GetNumberOfPoints(), "nodes": nodes, "cells": cells}


print(json.dumps([probe(path) for path in sys.argv[1:]]))
