#include "sample.h"

#include <stdio.h>
#include <string.h>

int Sample_Join(const char *const *names, int size, const char *separator, char *buffer, int len)
{
    char joined[100] = "";
    for (int i = 0; i < size; i++) {
        if (!names[i]) return -1;
        strcat(strcat(joined, i > 0 && separator ? separator : ""), names[i]);
    }
    snprintf(buffer, (size_t)len, "%s", joined);
    return (int)strlen(buffer);
}

void Sample_Add(SampleCount count, const double *values, double *squares, double *total)
{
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
