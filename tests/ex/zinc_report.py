"""Reports what Zinc finds in files, in the form of the corpus's expected.json.

Standard input is a JSON list of {"file": path, "regions": [...]}. The regions say which fields to
sample, and where, or ask for the "volume" of a coordinate field. Standard output is a JSON list of
the regions as Zinc has them, or of its messages where it cannot read the file.
"""

import json
import sys

from cmlibs.zinc.context import Context
from cmlibs.zinc.field import Field
from cmlibs.zinc.result import RESULT_OK

DIMENSIONS = (1, 2, 3)


def descend(region, path):
    yield path or "/", region
    child = region.getFirstChild()
    while child.isValid():
        yield from descend(child, f"{path}/{child.getName()}")
        child = child.getNextSibling()


def listed(result):
    status, values = result
    if status != RESULT_OK:
        return None
    return values if isinstance(values, list) else [values]


def prepare(module, wanted):
    cache = module.createFieldcache()
    cache.setTime(wanted["time"] or 0.0)
    return module.findFieldByName(wanted["name"]), cache


def sample_elements(module, wanted):
    field, cache = prepare(module, wanted)
    mesh = module.findMeshByDimension(wanted["dimension"])
    count = field.getNumberOfComponents()
    points = []
    for point in wanted["points"] if field.isValid() else []:
        cache.setMeshLocation(mesh.findElementByIdentifier(point["element"]), point["xi"])
        found = {**point, "value": listed(field.evaluateReal(cache, count))}
        if "dxi" in point:
            axes = (mesh.getChartDifferentialoperator(1, k + 1) for k in range(len(point["xi"])))
            found["dxi"] = [listed(field.evaluateDerivative(axis, cache, count)) for axis in axes]
        points.append(found)
    return {**wanted, "components": count, "points": points}


def node_value(field, cache):
    if field.getValueType() == Field.VALUE_TYPE_STRING:
        return field.evaluateString(cache)
    if field.getValueType() == Field.VALUE_TYPE_MESH_LOCATION:
        element, xi = field.evaluateMeshLocation(cache, 3)
        return {"element": element.getIdentifier(), "xi": xi[: element.getDimension()]}
    return listed(field.evaluateReal(cache, field.getNumberOfComponents()))


def sample_nodes(module, wanted):
    field, cache = prepare(module, wanted)
    nodes = module.findNodesetByName(wanted["nodeset"])
    samples = []
    for sample in wanted["samples"] if field.isValid() else []:
        cache.setNode(nodes.findNodeByIdentifier(sample["node"]))
        samples.append({**sample, "value": node_value(field, cache)})
    return {**wanted, "samples": samples}


def volume(module, name):
    cartesian = module.createFieldCoordinateTransformation(module.findFieldByName(name))
    one = module.createFieldConstant(1.0)
    integral = module.createFieldMeshIntegral(one, cartesian, module.findMeshByDimension(3))
    integral.setNumbersOfPoints(4)
    return listed(integral.evaluateReal(module.createFieldcache(), 1))[0]


def report(path, region, wanted):
    module = region.getFieldmodule()
    if "volume" in wanted:
        return {"volume": volume(module, wanted["volume"])}
    nodes = module.findNodesetByName("nodes")
    meshes = {str(d): module.findMeshByDimension(d) for d in DIMENSIONS}
    groups = {}
    fields = module.createFielditerator()
    while (field := fields.next()).isValid():
        if (group := field.castGroup()).isValid():
            groups[field.getName()] = {
                "nodes": group.getNodesetGroup(nodes).getSize(),
                "elements": {d: group.getMeshGroup(mesh).getSize() for d, mesh in meshes.items()},
            }
    return {
        "path": path,
        "nodes": nodes.getSize(),
        "datapoints": module.findNodesetByName("datapoints").getSize(),
        "elements": {d: mesh.getSize() for d, mesh in meshes.items()},
        "groups": groups,
        "fields": [sample_elements(module, field) for field in wanted.get("fields", [])],
        "node_fields": [sample_nodes(module, field) for field in wanted.get("node_fields", [])],
    }


def run(job):
    context = Context("report")
    logger = context.getLogger()
    root = context.getDefaultRegion()
    if root.readFile(job["file"]) != RESULT_OK:
        return [logger.getMessageTextAtIndex(i + 1) for i in range(logger.getNumberOfMessages())]
    wanted = {region["path"]: region for region in job["regions"]}
    return [report(path, region, wanted.get(path, {})) for path, region in descend(root, "")]


if __name__ == "__main__":
    json.dump([run(job) for job in json.load(sys.stdin)], sys.stdout)
