/* Valid as C and as C++. It goes through HDF5, so that a missing dependency shows. */
#include <FieldmlIoApi.h>

int main(void)
{
    int origin = 0, size = 2;
    double values[2] = {0.1, -3}, copy[2] = {0, 0};
    FmlSessionHandle s = Fieldml_Create("", "test");
    FmlObjectHandle file = Fieldml_CreateHrefDataResource(s, "file", "HDF5", "test.h5");
    FmlObjectHandle source = Fieldml_CreateArrayDataSource(s, "array", file, "array", 1);
    FmlObjectHandle real = Fieldml_CreateContinuousType(s, "real");
    FmlWriterHandle writer = Fieldml_OpenArrayWriter(s, source, real, 0, &size, 1);
    if (Fieldml_WriteDoubleSlab(writer, &origin, &size, values) || Fieldml_CloseWriter(writer)) return 1;
    FmlReaderHandle reader = Fieldml_OpenReader(s, source);
    if (Fieldml_ReadDoubleSlab(reader, &origin, &size, copy) || Fieldml_CloseReader(reader)) return 2;
    Fieldml_Destroy(s);
    return copy[0] == values[0] && copy[1] == values[1] ? 0 : 3;
}
