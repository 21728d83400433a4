"""Prints as JSON what the reference library and VTK find in the files of a folder."""

import ctypes
import importlib.util
import json
import os
import sys

from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def loads(grid):
    """The x and the load of each point."""
    values = grid.GetPointData().GetArray("load")
    return [[grid.GetPoint(i)[0], values.GetValue(i)] for i in range(grid.GetNumberOfPoints())]


os.chdir(sys.argv[1])
zinc = importlib.util.find_spec("cmlibs.zinc").submodule_search_locations[0]
reference = ctypes.CDLL(os.path.join(zinc, "libzinc.so.4"))
session = reference.Fieldml_CreateFromFile(b"./a.fieldml")
errors = reference.Fieldml_GetErrorCount(session)
load = reference.Fieldml_GetObjectByName(session, b"load")
report = {"errors": errors, "binds": reference.Fieldml_GetBindCount(session, load), "steps": []}

series = vtkXdmfReader()
series.SetFileName("a.xdmf")
for time in (0.1, 0.5):
    series.UpdateTimeStep(time)
    report["steps"].append([time, loads(series.GetOutputDataObject(0))])

single = vtkXMLUnstructuredGridReader()
single.SetFileName("a.vtu")
single.Update()
report["steps"].append([0.75, loads(single.GetOutput())])
print(json.dumps(report))
