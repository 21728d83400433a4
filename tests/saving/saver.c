/* Makes one save of a line from 0 to VALUE, on which the field u is VALUE.
 *
 * Usage: saver HOW FILE FLAGS VALUE
 * It calls getppid before and after the save, which marks that part of a trace. */

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <fieldml_ext.h>

static int append_steps(FmlSeriesHandle series, int first, int last, const double *u)
{
    for (int step = first; step <= last; step++)
        if (Fieldml_SetSeriesNodeValues(series, "u", 2, 1, u) || Fieldml_AppendSeriesStep(series, step)) return 1;
    return Fieldml_CloseSeries(series);
}

/* Writes the dataset u through the classic calls, last row first, so that it takes two transfers. */
static int write_array(FmlSessionHandle s, const char *file, int append, const double *u)
{
    const int one = 1;
    int size = 2;
    FmlObjectHandle resource = Fieldml_CreateHrefDataResource(s, "file", "HDF5", file);
    FmlObjectHandle source = Fieldml_CreateArrayDataSource(s, "array", resource, "u", 1);
    FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, source, Fieldml_CreateContinuousType(s, "real"), append, &size, 1);
    for (int row = 1; row >= 0; row--)
        if (Fieldml_WriteDoubleSlab(writer, &row, &one, u)) return 1;
    return Fieldml_CloseWriter(writer);
}

int main(int count, char **arguments)
{
    if (count != 5) return 2;
    const char *how = arguments[1], *file = arguments[2];
    const int flags = atoi(arguments[3]);
    const double value = atof(arguments[4]), u[] = {value, value};
    const double x[] = {0, strcmp(how, "resume") ? value : 1};
    const FmlShape line = FML_SHAPE_LINE;
    const FmlEnsembleValue nodes[] = {1, 2};

    FmlSessionHandle s;
    if (!strcmp(how, "again")) {
        s = Fieldml_CreateFromFile(file);
        Fieldml_BuildNodalField(s, Fieldml_GetObject(s, FHT_MESH_TYPE, 1), "added", 1, u, 0);
    } else {
        s = Fieldml_Create("", "line");
        FmlObjectHandle mesh = Fieldml_BuildMesh(s, "mesh", 2, 1, 1, &line, 1, nodes, NULL, NULL);
        Fieldml_BuildNodalField(s, mesh, "coordinates", 1, x, 1);
        if (strcmp(how, "series") && strcmp(how, "resume")) Fieldml_BuildNodalField(s, mesh, "u", 1, u, 0);
    }

    int failed;
    getppid();
    if (!strcmp(how, "classic")) failed = Fieldml_WriteFile(s, file);
    else if (!strcmp(how, "series")) failed = append_steps(Fieldml_CreateSeries(s, file), 1, flags, u);
    else if (!strcmp(how, "resume")) failed = append_steps(Fieldml_ResumeSeries(s, file, 1), 2, 2, u);
    else if (!strcmp(how, "array")) failed = write_array(s, file, flags, u);
    else failed = Fieldml_Export(s, file, flags);
    Fieldml_Destroy(s);
    getppid();
    return failed != 0;
}
