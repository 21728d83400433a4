/* A host with a decimal comma, which makes mistakes and must hear nothing until it asks to. */

#include <locale.h>
#include <stdio.h>

#include "FieldmlIoApi.h"

int main(void) {
    int one = 1, zero = 0;
    double value = 0.0;
    char text[16] = "";
    FieldmlHandleType kind;
    FmlSessionHandle session;
    FmlObjectHandle real, resource, source;
    FmlReaderHandle reader;
    FmlWriterHandle writer;

    if (setlocale(LC_NUMERIC, "comma") == NULL) {
        fputs("the locale is missing\n", stderr);
        return 1;
    }
    Fieldml_Destroy(Fieldml_CreateFromBuffer("<Fieldml>", 9, "broken"));
    session = Fieldml_Create("", "host");
    real = Fieldml_CreateContinuousType(session, "real");
    resource = Fieldml_CreateInlineDataResource(session, "text");
    source = Fieldml_CreateArrayDataSource(session, "numbers", resource, "1", 1);
    Fieldml_SetArrayDataSourceRawSizes(session, source, &one);
    Fieldml_SetInlineData(session, resource, "1.5", 3);
    Fieldml_OpenReader(session, real);

    reader = Fieldml_OpenReader(session, source);
    Fieldml_ReadDoubleSlab(reader, &one, &one, &value);
    Fieldml_ReadDoubleSlab(reader, &zero, &one, &value);
    Fieldml_CloseReader(reader);
    writer = Fieldml_OpenArrayWriter(session, source, real, 0, &one, 1);
    Fieldml_WriteDoubleSlab(writer, &zero, &one, &value);
    Fieldml_CloseWriter(writer);
    Fieldml_CopyInlineData(session, resource, text, sizeof text, 0);
    printf("read %g wrote %s", value, text);

    fputs("debugging\n", stderr);
    Fieldml_SetDebug(session, 1);
    kind = Fieldml_GetObjectType(session, 99);
    Fieldml_Destroy(session);
    return kind != FHT_UNKNOWN;
}
