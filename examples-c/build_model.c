/* Builds a plate of two bilinear squares with the classic calls, and saves it as plate.fieldml. */
#include <stdio.h>

#include "check.h"

#define LIBRARY "http://www.fieldml.org/resources/xml/0.5/FieldML_Library_0.5.xml"

static FmlSessionHandle s;

static FmlObjectHandle import(const char *name)
{
    int library = checked(Fieldml_AddImportSource(s, LIBRARY, "library"));
    return checked(Fieldml_AddImport(s, library, name, name));
}

/* Declares a table of values of `type`, held inline, and opens it for writing. */
static FmlWriterHandle table(const char *name, FmlObjectHandle type, FmlObjectHandle row,
                             FmlObjectHandle column, int sizes[2], FmlObjectHandle *evaluator)
{
    char part[64];
    snprintf(part, sizeof part, "%s.resource", name);
    FmlObjectHandle resource = checked(Fieldml_CreateInlineDataResource(s, part));
    snprintf(part, sizeof part, "%s.data", name);
    FmlObjectHandle source = checked(Fieldml_CreateArrayDataSource(s, part, resource, "1", 2));
    check(Fieldml_SetArrayDataSourceRawSizes(s, source, sizes));
    check(Fieldml_SetArrayDataSourceSizes(s, source, sizes));

    *evaluator = checked(Fieldml_CreateParameterEvaluator(s, name, type));
    check(Fieldml_SetParameterDataDescription(s, *evaluator, FML_DATA_DESCRIPTION_DENSE_ARRAY));
    check(Fieldml_SetDataSource(s, *evaluator, source));
    check(Fieldml_AddDenseIndexEvaluator(s, *evaluator, row, FML_INVALID_HANDLE));
    check(Fieldml_AddDenseIndexEvaluator(s, *evaluator, column, FML_INVALID_HANDLE));
    return checked(Fieldml_OpenArrayWriter(s, source, type, 0, sizes, 2));
}

int main(void)
{
    const int element_nodes[2][4] = {{1, 2, 4, 5}, {2, 3, 5, 6}}, origin[2] = {0, 0};
    const double positions[6][2] = {{0, 0}, {1, 0}, {2.5, 0}, {0, 1}, {1, 1}, {2.5, 1.5}};
    int element_sizes[2] = {2, 4}, node_sizes[2] = {6, 2};

    s = Fieldml_Create("", "plate");
    FmlObjectHandle real = import("real.1d"), vector = import("coordinates.rc.2d");
    FmlObjectHandle axis = import("coordinates.rc.2d.component.argument");
    FmlObjectHandle corner = import("parameters.2d.unit.bilinearLagrange.component.argument");

    /* The nodes and the mesh. */
    FmlObjectHandle nodes = checked(Fieldml_CreateEnsembleType(s, "nodes"));
    check(Fieldml_SetEnsembleMembersRange(s, nodes, 1, 6, 1));
    FmlObjectHandle node = checked(Fieldml_CreateArgumentEvaluator(s, "nodes.argument", nodes));
    FmlObjectHandle mesh = checked(Fieldml_CreateMeshType(s, "mesh"));
    checked(Fieldml_CreateMeshElementsType(s, mesh, "elements"));
    check(Fieldml_SetEnsembleMembersRange(s, mesh, 1, 2, 1));
    FmlObjectHandle chart = checked(Fieldml_CreateMeshChartType(s, mesh, "xi"));
    checked(Fieldml_CreateContinuousTypeComponents(s, chart, "mesh.xi.component", 2));
    check(Fieldml_SetMeshShapes(s, mesh, import("shape.unit.square")));
    checked(Fieldml_CreateArgumentEvaluator(s, "mesh.argument", mesh));
    FmlObjectHandle element = Fieldml_GetObjectByName(s, "mesh.argument.elements");
    FmlObjectHandle xi = Fieldml_GetObjectByName(s, "mesh.argument.xi");

    /* The two arrays. */
    FmlObjectHandle connectivity, nodal_positions;
    FmlWriterHandle out = table("connectivity", nodes, element, corner, element_sizes, &connectivity);
    check(Fieldml_WriteIntSlab(out, origin, element_sizes, element_nodes[0]));
    check(Fieldml_CloseWriter(out));
    out = table("positions", real, node, axis, node_sizes, &nodal_positions);
    check(Fieldml_WriteDoubleSlab(out, origin, node_sizes, positions[0]));
    check(Fieldml_CloseWriter(out));

    /* A template gathers any nodal values to an element's corners, and interpolates them. */
    FmlObjectHandle nodal = checked(Fieldml_CreateArgumentEvaluator(s, "nodal", real));
    check(Fieldml_AddArgument(s, nodal, node));
    FmlObjectHandle corners = import("parameters.2d.unit.bilinearLagrange");
    FmlObjectHandle gathered = checked(Fieldml_CreateAggregateEvaluator(s, "gathered", corners));
    check(Fieldml_SetIndexEvaluator(s, gathered, 1, corner));
    check(Fieldml_SetDefaultEvaluator(s, gathered, nodal));
    check(Fieldml_SetBind(s, gathered, node, connectivity));
    FmlObjectHandle basis = import("interpolator.2d.unit.bilinearLagrange");
    FmlObjectHandle bilinear = checked(Fieldml_CreateReferenceEvaluator(s, "bilinear", basis, real));
    check(Fieldml_SetBind(s, bilinear, import("chart.2d.argument"), xi));
    check(Fieldml_SetBind(s, bilinear, import("parameters.2d.unit.bilinearLagrange.argument"), gathered));
    FmlObjectHandle pattern = checked(Fieldml_CreatePiecewiseEvaluator(s, "template", real));
    check(Fieldml_SetIndexEvaluator(s, pattern, 1, element));
    check(Fieldml_SetDefaultEvaluator(s, pattern, bilinear));

    /* The field is the template, applied to each component of the positions. */
    FmlObjectHandle field = checked(Fieldml_CreateAggregateEvaluator(s, "coordinates", vector));
    check(Fieldml_SetIndexEvaluator(s, field, 1, axis));
    check(Fieldml_SetDefaultEvaluator(s, field, pattern));
    check(Fieldml_SetBind(s, field, nodal, nodal_positions));

    check(Fieldml_WriteFile(s, "plate.fieldml"));
    Fieldml_Destroy(s);
    printf("Wrote plate.fieldml\n");
    return 0;
}
