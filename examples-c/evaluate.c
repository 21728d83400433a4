/* Evaluates every field of a FieldML, EX or XDMF model at one point, and measures the model.
 *
 * Usage: evaluate MODEL
 */
#include <stdio.h>

#include "check.h"

/* One field that cannot be evaluated is no reason to leave out the others. */
static int report_failure(void)
{
    char *message = Fieldml_GetLastErrorMessage(FML_INVALID_HANDLE);
    printf("    error: %s\n", message);
    Fieldml_FreeString(message);
    return 1;
}

/* Returns the number of failures. */
static int show(FmlFieldHandle field, int is_coordinates)
{
    const char *const measures[] = {"", "length", "area", "volume"};
    const double xi[3] = {0.25, 0.25, 0.25};
    const int dimension = Fieldml_GetFieldDimension(field), count = Fieldml_GetFieldElementCount(field);
    const int components = Fieldml_GetFieldComponentCount(field);
    if (count == 0) return 0;
    FmlEnsembleValue *elements = allocate(count, sizeof *elements);
    double *values = allocate(components, sizeof *values), measure;
    int failures = 0;

    check(Fieldml_GetFieldElements(field, elements));
    if (Fieldml_EvaluateField(field, 1, elements, xi, values, NULL) != FML_ERR_NO_ERROR) {
        failures += report_failure();
    } else {
        printf("    in element %d, with each xi at 0.25:", elements[0]);
        for (int c = 0; c < components; c++) printf(" %g", values[c]);
        printf("\n");
    }
    if (is_coordinates && dimension > 0 && components >= dimension) {
        if (Fieldml_MeasureField(field, -1, &measure) != FML_ERR_NO_ERROR) failures += report_failure();
        else printf("    %s %.10g\n", measures[dimension], measure);
    }
    free(elements);
    free(values);
    return failures;
}

int main(int argc, char **argv)
{
    char name[256];
    int failures = 0;
    if (argc != 2) {
        fprintf(stderr, "Usage: evaluate MODEL\n");
        return 2;
    }
    FmlSessionHandle session = Fieldml_CreateFromFile(argv[1]);
    check(Fieldml_GetLastError(session));

    for (int m = 1; m <= Fieldml_GetMeshCount(session); m++) {
        FmlObjectHandle mesh = Fieldml_GetMesh(session, m);
        name[Fieldml_CopyObjectDeclaredName(session, mesh, name, sizeof name)] = '\0';
        printf("mesh %s: %d element(s) of dimension %d\n", name, Fieldml_GetMemberCount(session, mesh),
               Fieldml_GetMeshDimension(session, mesh));
        for (int f = 1; f <= Fieldml_GetFieldCount(session); f++) {
            FmlObjectHandle evaluator = Fieldml_GetField(session, f);
            if (Fieldml_GetFieldMesh(session, evaluator) != mesh) continue;
            name[Fieldml_CopyObjectDeclaredName(session, evaluator, name, sizeof name)] = '\0';
            printf("  field %s\n", name);
            FmlFieldHandle field = Fieldml_OpenField(session, evaluator);
            if (field == FML_INVALID_HANDLE) {
                failures += report_failure();
                continue;
            }
            failures += show(field, Fieldml_IsCoordinateField(session, evaluator) == 1);
            check(Fieldml_CloseField(field));
        }
    }
    Fieldml_Destroy(session);
    return failures != 0;
}
