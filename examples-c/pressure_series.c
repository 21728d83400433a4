/*
 * Puts a pressure that varies with time on a mesh, and writes it as an XDMF series.
 * Usage: pressure_series MODEL FUNCTIONS
 *
 * MODEL has a field "coordinates" in mm, as models/artery.fieldml has. FUNCTIONS has the MPFO
 * function "pressure" of t and z, as models/pressure.xml has.
 */
#include "check.h"

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "Usage: %s MODEL FUNCTIONS\n", argv[0]);
        return 2;
    }
    FmlSessionHandle session = Fieldml_CreateFromFile(argv[1]);
    check(Fieldml_GetLastError(session));
    FmlObjectHandle coordinates = checked(Fieldml_GetObjectByName(session, "coordinates"));
    FmlObjectHandle mesh = checked(Fieldml_GetFieldMesh(session, coordinates));
    check(Fieldml_SetUnit(session, coordinates, "mm"));

    /* The function wants ms and m. The model has seconds and mm, and they are converted. */
    FmlFunctionHandle function = checked(Fieldml_LoadFunction(argv[2], "pressure"));
    const char *symbols[] = {"t", "z"};
    FmlObjectHandle sources[] = {checked(Fieldml_GetTimeArgument(session)), coordinates};
    int components[] = {1, 3};
    FmlObjectHandle load = checked(
        Fieldml_BuildFormulaField(session, mesh, "load", function, 2, symbols, sources, components));
    check(Fieldml_CloseFunction(function));

    /* FieldML keeps the formula itself, and the units. */
    check(Fieldml_Export(session, "loaded.fieldml", 0));

    /* XDMF gets its values at each time, here in pascals. */
    FmlSeriesHandle series = checked(Fieldml_CreateSeries(session, "loaded.xdmf"));
    FmlFieldHandle geometry = checked(Fieldml_OpenField(session, coordinates));
    double volume, integral;
    check(Fieldml_MeasureField(geometry, -1, &volume));
    for (int step = 0; step <= 6; step++) {
        double time = step / 20.0;
        FmlFieldHandle field = checked(Fieldml_OpenFieldInUnit(session, load, time, "Pa"));
        check(Fieldml_SetSeriesField(series, "load", field));
        check(Fieldml_AppendSeriesStep(series, time));
        check(Fieldml_IntegrateField(field, geometry, -1, &integral));
        printf("At %.2f s the mean pressure is %7.1f Pa.\n", time, integral / volume);
        check(Fieldml_CloseField(field));
    }
    check(Fieldml_CloseSeries(series));
    check(Fieldml_CloseField(geometry));
    Fieldml_Destroy(session);
    puts("Wrote loaded.fieldml and loaded.xdmf.");
    return 0;
}
