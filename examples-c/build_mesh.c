/* Writes a mesh of a square and a triangle, with two fields, in six calls. */
#include <stdio.h>

#include "check.h"

int main(void)
{
    const FmlShape shapes[] = {FML_SHAPE_SQUARE, FML_SHAPE_TRIANGLE};
    /* xi1 varies fastest, so a square's nodes make a Z. */
    const FmlEnsembleValue connectivity[] = {1, 2, 3, 4, /**/ 2, 5, 4};
    const double positions[] = {0, 0, /**/ 1, 0, /**/ 0, 1, /**/ 1, 1, /**/ 2, 0.5};
    const double temperatures[] = {36.5, 36.8, 36.6, 37.0, 37.4};

    FmlSessionHandle session = Fieldml_Create("", "patch");
    FmlObjectHandle mesh =
        checked(Fieldml_BuildMesh(session, "mesh", 5, 2, 2, shapes, 1, connectivity, NULL, NULL));
    checked(Fieldml_BuildNodalField(session, mesh, "coordinates", 2, positions, 1));
    checked(Fieldml_BuildNodalField(session, mesh, "temperature", 1, temperatures, 0));
    check(Fieldml_WriteFile(session, "patch.fieldml"));
    Fieldml_Destroy(session);
    printf("Wrote patch.fieldml\n");
    return 0;
}
