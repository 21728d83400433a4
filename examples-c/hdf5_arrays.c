/* Writes an array to HDF5 row by row, saves the model, and reads a block of the array back. */
#include <stdio.h>

#include "check.h"

#define NODES 10000

static double displacement(int node, int axis) { return node / 3.0 + axis; }

static void write_model(void)
{
    int sizes[2] = {NODES, 3};
    const int one_row[2] = {1, 3};
    FmlSessionHandle s = Fieldml_Create("", "results");
    FmlObjectHandle real = checked(Fieldml_CreateContinuousType(s, "real"));
    FmlObjectHandle file = checked(Fieldml_CreateHrefDataResource(s, "file", "HDF5", "results.h5"));
    FmlObjectHandle source = checked(Fieldml_CreateArrayDataSource(s, "u", file, "/step1/u", 2));
    check(Fieldml_SetArrayDataSourceRawSizes(s, source, sizes));

    /* Rows are gathered into large transfers, so small slabs cost little. */
    FmlWriterHandle writer = checked(Fieldml_OpenArrayWriter(s, source, real, 0, sizes, 2));
    for (int node = 0; node < NODES; node++) {
        const int at[2] = {node, 0};
        const double u[3] = {displacement(node, 0), displacement(node, 1), displacement(node, 2)};
        check(Fieldml_WriteDoubleSlab(writer, at, one_row, u));
    }
    /* The file appears here, and this is where a full disk may show. */
    check(Fieldml_CloseWriter(writer));
    check(Fieldml_WriteFile(s, "results.fieldml"));
    Fieldml_Destroy(s);
}

int main(void)
{
    const int at[2] = {5000, 1}, sizes[2] = {3, 2};
    double block[3][2];
    int differences = 0;

    write_model();
    FmlSessionHandle s = Fieldml_CreateFromFile("results.fieldml");
    check(Fieldml_GetLastError(s));
    FmlReaderHandle reader = checked(Fieldml_OpenReader(s, Fieldml_GetObjectByName(s, "u")));
    check(Fieldml_ReadDoubleSlab(reader, at, sizes, block[0]));
    check(Fieldml_CloseReader(reader));
    Fieldml_Destroy(s);

    for (int i = 0; i < 3; i++) {
        printf("row %d: y %g, z %g\n", at[0] + i, block[i][0], block[i][1]);
        for (int j = 0; j < 2; j++) differences += block[i][j] != displacement(at[0] + i, at[1] + j);
    }
    return differences != 0;
}
