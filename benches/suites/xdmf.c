/* Reads and writes XDMF for xdmf.py. Usage: xdmf read|open FILE, or xdmf write FILE OUT */
#include <string.h>

#include <fieldml_ext.h>

#include "measure.h"

static FmlFieldHandle open_field(FmlSessionHandle session, const char *name)
{
    FmlFieldHandle field = Fieldml_OpenField(session, Fieldml_GetObjectByName(session, name));
    REQUIRE(field >= 0);
    return field;
}

/* The sum of the components at the first corner of an element. */
static double at_corner(FmlFieldHandle field, FmlEnsembleValue element)
{
    double xi[3] = {0, 0, 0}, values[3];
    REQUIRE(Fieldml_EvaluateField(field, 1, &element, xi, values, NULL) == FML_ERR_NO_ERROR);
    return values[0] + values[1] + values[2];
}

int main(int count, char **arguments)
{
    REQUIRE(count >= 3);
    const int is_writing = strcmp(arguments[1], "write") == 0;
    const FmlEnsembleValue element = 654321;
    double start = cpu_seconds();
    FmlSessionHandle session = Fieldml_CreateFromFile(arguments[2]);
    double checksum = at_corner(open_field(session, "coordinates"), element);
    if (strcmp(arguments[1], "open") != 0) checksum += at_corner(open_field(session, "u"), element);
    if (is_writing) {
        REQUIRE(count == 4);
        start = cpu_seconds();
        REQUIRE(Fieldml_Export(session, arguments[3], FML_EXPORT_ARRAYS_INLINE) == FML_ERR_NO_ERROR);
    }
    report(cpu_seconds() - start, checksum);
    return 0;
}
