/*
 * Evaluates a formula of x and y at a million points.
 * Usage: formulas ours|rust points|field FILE NUMBER
 */
#include <string.h>

#include <fieldml_ext.h>

#include "measure.h"

enum { COUNT = 1000000, SIDE = 250, ELEMENTS = SIDE * SIDE, POINTS = COUNT / ELEMENTS, RUNS = 20 };

void in_rust(int which, size_t count, const double *arguments, double *values);

static double arguments[2 * COUNT], values[COUNT], xi[2 * POINTS];
static int elements[ELEMENTS];

/* The unit square. Gives the formula as a field, and the coordinates. */
static void open_fields(FmlFunctionHandle function, FmlFieldHandle *formula, FmlFieldHandle *places)
{
    enum { ROW = SIDE + 1 };
    static int nodes[4 * ELEMENTS];
    static double positions[2 * ROW * ROW];
    for (int i = 0; i < ROW * ROW; i++) {
        positions[2 * i] = (double)(i % ROW) / SIDE;
        positions[2 * i + 1] = (double)(i / ROW) / SIDE;
    }
    for (int i = 0; i < 4 * ELEMENTS; i++) {
        int element = i / 4;
        nodes[i] = 1 + (element / SIDE + i / 2 % 2) * ROW + element % SIDE + i % 2;
        elements[element] = element + 1;
    }
    for (int i = 0; i < POINTS; i++) {
        xi[2 * i] = (i % 4 + 0.4) / 4;
        xi[2 * i + 1] = (i / 4 + 0.4) / 4;
    }
    FmlSessionHandle session = Fieldml_Create("", "square");
    FmlShape shape = FML_SHAPE_SQUARE;
    int mesh = Fieldml_BuildMesh(session, "mesh", ROW * ROW, ELEMENTS, 1, &shape, 1, nodes, NULL, NULL);
    int coordinates = Fieldml_BuildNodalField(session, mesh, "coordinates", 2, positions, 1);
    const char *symbols[] = {"x", "y"};
    int sources[] = {coordinates, coordinates}, components[] = {1, 2};
    int field = Fieldml_BuildFormulaField(session, mesh, "f", function, 2, symbols, sources, components);
    *formula = Fieldml_OpenField(session, field);
    *places = Fieldml_OpenField(session, coordinates);
}

/* What a program would do without formula fields, a few elements at a time to stay in the cache. */
static void field_by_hand(FmlFieldHandle places, int which)
{
    enum { STEP = 250, SIZE = STEP * POINTS };
    static double rows[2 * SIZE], columns[2 * SIZE];
    for (int first = 0; first < ELEMENTS; first += STEP) {
        REQUIRE(!Fieldml_TabulateField(places, STEP, elements + first, POINTS, xi, rows, NULL));
        for (int i = 0; i < SIZE; i++) columns[i] = rows[2 * i], columns[SIZE + i] = rows[2 * i + 1];
        in_rust(which, SIZE, columns, values + first * POINTS);
    }
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 5);
    int is_ours = !strcmp(argv[1], "ours"), is_field = !strcmp(argv[2], "field");
    int which = atoi(argv[4]);
    FmlFunctionHandle function = Fieldml_LoadFunction(argv[3], "f");
    FmlFieldHandle formula = -1, places = -1;
    if (is_field) open_fields(function, &formula, &places);
    for (int i = 0; i < 2 * COUNT; i++) arguments[i] = (double)rand() / RAND_MAX;

    double best = 1e9, sum = 0;
    for (int run = 0; run < RUNS; run++) {
        double start = cpu_seconds();
        if (is_ours && is_field)
            REQUIRE(!Fieldml_TabulateField(formula, ELEMENTS, elements, POINTS, xi, values, NULL));
        else if (is_ours)
            REQUIRE(!Fieldml_EvaluateFunction(function, COUNT, arguments, values, NULL));
        else if (is_field)
            field_by_hand(places, which);
        else
            in_rust(which, COUNT, arguments, values);
        double seconds = cpu_seconds() - start;
        if (seconds < best) best = seconds;
    }
    for (int i = 0; i < COUNT; i++) sum += values[i];
    report(best, sum);
    return 0;
}
