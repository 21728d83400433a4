/* Lets heat spread along a bar, and appends each step to bar.xdmf, which ParaView can open at any
 * moment of the run. */
#include "check.h"

enum { ELEMENTS = 20, NODES = ELEMENTS + 1, STEPS = 10 };

static FmlSessionHandle build_bar(void)
{
    const FmlShape line = FML_SHAPE_LINE;
    FmlEnsembleValue connectivity[ELEMENTS][2];
    double x[NODES];
    for (int node = 0; node < NODES; node++) x[node] = (double)node / ELEMENTS;
    for (int element = 0; element < ELEMENTS; element++) {
        connectivity[element][0] = element + 1;
        connectivity[element][1] = element + 2;
    }
    FmlSessionHandle session = checked(Fieldml_Create("", "bar"));
    FmlObjectHandle mesh = checked(
        Fieldml_BuildMesh(session, "mesh", NODES, ELEMENTS, 1, &line, 1, *connectivity, NULL, NULL));
    checked(Fieldml_BuildNodalField(session, mesh, "coordinates", 1, x, 1));
    return session;
}

/* Reads the series as another program would, while it is still being written. */
static double temperature_in_the_middle(double time)
{
    const FmlEnsembleValue element = ELEMENTS / 2;
    const double xi = 1;
    double value;
    FmlSessionHandle session = checked(Fieldml_CreateFromFile("bar.xdmf"));
    FmlObjectHandle evaluator = checked(Fieldml_GetObjectByName(session, "temperature"));
    FmlFieldHandle field = checked(Fieldml_OpenFieldAtTime(session, evaluator, time));
    check(Fieldml_EvaluateField(field, 1, &element, &xi, &value, NULL));
    check(Fieldml_CloseField(field));
    Fieldml_Destroy(session);
    return value;
}

int main(void)
{
    FmlSessionHandle session = build_bar();
    FmlSeriesHandle series = checked(Fieldml_CreateSeries(session, "bar.xdmf"));
    Fieldml_Destroy(session);

    double temperature[NODES] = {0}, flux[ELEMENTS];
    temperature[NODES / 2] = 100;
    for (int step = 1; step <= STEPS; step++) {
        for (int i = 0; i < ELEMENTS; i++) flux[i] = (temperature[i] - temperature[i + 1]) / 4;
        for (int i = 0; i < ELEMENTS; i++) {
            temperature[i] -= flux[i];
            temperature[i + 1] += flux[i];
        }

        const double time = 0.1 * step;
        check(Fieldml_SetSeriesNodeValues(series, "temperature", NODES, 1, temperature));
        check(Fieldml_SetSeriesElementValues(series, "flux", ELEMENTS, 1, flux));
        check(Fieldml_AppendSeriesStep(series, time));

        const double stored = temperature_in_the_middle(time);
        printf("t = %.1f: %g in the middle\n", time, stored);
        if (stored != temperature[NODES / 2]) return 1;
    }
    check(Fieldml_CloseSeries(series));
    return 0;
}
