#include "sample.h"

#include <stdio.h>
#include <string.h>

static int64_t stated[5];

int Fieldml_SetArrayLengths(int count, const int64_t *lengths)
{
    memcpy(stated, lengths, (size_t)count * sizeof *lengths);
    return 0;
}

int Sample_Join(const char *const *names, int size, const char *separator, char *buffer, int len)
{
    char joined[100] = "";
    if (size > stated[0]) return -1;
    for (int i = 0; i < size; i++) {
        strcat(strcat(joined, i > 0 && separator ? separator : ""), names[i]);
    }
    snprintf(buffer, (size_t)len, "%s", joined);
    return (int)strlen(buffer);
}

void Sample_Add(SampleCount count, const double *values, double *squares, double *total)
{
    if (stated[0] != -1 || stated[1] != count) return;
    if (stated[2] != (squares ? count : -1) || stated[3] != (total ? 1 : -1)) return;
    for (SampleCount i = 0; i < count; i++) {
        if (squares) squares[i] = values[i] * values[i];
        if (total) *total += values[i];
    }
}

double Sample_Call(SampleCallback callback, void *context, enum SampleKind kind)
{
    const double x[2] = {10, kind};
    return callback(context, x);
}

char *Sample_Copy(const char *text) { return *text ? strdup(text) : NULL; }

const char *Sample_Version(void) { return "1.0"; }
