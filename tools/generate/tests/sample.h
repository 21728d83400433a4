/* One of each thing that the generator of `fieldml_ext` has to handle. */
#include <stdint.h>

#define SAMPLE_LIMIT -3

typedef enum SampleKind {
  SAMPLE_FIRST = 4,
  /** Counted on from the first. */
  SAMPLE_SECOND,
} SampleKind;

typedef int64_t SampleCount;

typedef double (*SampleCallback)(void *context, const double *x);

/**
 * Joins `names[size]`.
 *
 * Optional in Fortran: `separator`.
 */
int Sample_Join(const char *const *names, int size, const char *separator, char *buffer, int len);

/**
 * Gives `squares[count]` of `values[count]`, and adds those to `total[0]`.
 *
 * Optional in Fortran: `squares`, `total`.
 */
void Sample_Add(SampleCount count, const double *values, double *squares, double *total);

/** Optional in Fortran: `context`. */
double Sample_Call(SampleCallback callback, void *context, enum SampleKind kind);

char *Sample_Copy(const char *text);

const char *Sample_Version(void);
