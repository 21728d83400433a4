"""Prints Zinc's values of fields at one xi in some elements.

Usage: zinc_values.py FILE FIELD,... ELEMENT,... XI,...
"""

import sys

from cmlibs.zinc.context import Context
from cmlibs.zinc.result import RESULT_OK

path, names, elements, xi = sys.argv[1], *(word.split(",") for word in sys.argv[2:])
context = Context("test")
region = context.getDefaultRegion()
assert region.readFile(path) == RESULT_OK
module = region.getFieldmodule()
cache, mesh = module.createFieldcache(), module.findMeshByDimension(len(xi))
for field in map(module.findFieldByName, names):
    for element in elements:
        cache.setMeshLocation(mesh.findElementByIdentifier(int(element)), list(map(float, xi)))
        status, values = field.evaluateReal(cache, field.getNumberOfComponents())
        assert status == RESULT_OK
        print(*(values if isinstance(values, list) else [values]))
