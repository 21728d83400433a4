"""Has Zinc read each case, write it and read it again, and prints its values as JSON.

Usage: zinc_client.py SCRATCH CASE_FOLDER...
"""

import json
import shutil
import sys
from pathlib import Path

from cmlibs.zinc.context import Context
from cmlibs.zinc.result import RESULT_OK


def sample(region, expected):
    module = region.getFieldmodule()
    cache = module.createFieldcache()
    found = {}
    for wanted in expected["regions"][0]["fields"]:
        field = module.findFieldByName(wanted["name"])
        if not field.isValid():
            continue
        mesh = module.findMeshByDimension(wanted["dimension"])
        values = found[wanted["name"]] = []
        for point in wanted["points"]:
            cache.setMeshLocation(mesh.findElementByIdentifier(point["element"]), point["xi"])
            status, value = field.evaluateReal(cache, wanted["components"])
            values.append(value if status == RESULT_OK else None)
    return found


def run(folder):
    expected = json.loads((folder / "expected.json").read_text())
    context = Context("test")
    first, second = context.createRegion(), context.createRegion()
    result = {"read": first.readFile(str(folder / expected["files"][0]))}
    result["values"] = sample(first, expected)
    if result["values"]:
        result["written"] = first.writeFile(str(folder / "again.fieldml"))
        result["reread"] = second.readFile(str(folder / "again.fieldml"))
        result["values again"] = sample(second, expected)
    return result


def main():
    scratch = Path(sys.argv[1])
    results = {}
    for case in map(Path, sys.argv[2:]):
        (scratch / case.name).mkdir()
        for file in case.iterdir():
            shutil.copyfile(file, scratch / case.name / file.name)
        results[case.name] = run(scratch / case.name)
    (scratch / "results.json").write_text(json.dumps(results))


main()
