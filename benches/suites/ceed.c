/* Tabulates a mesh at 4x4x4 Gauss points with libCEED. It works on eight elements at a time and
 * keeps libCEED's own layout, which is faster than applying an operator.
 *
 * Usage: ceed DEGREE OFFSETS NODES */
#include <ceed.h>

#include "fields.h"

#define BLOCK 8
#define RESULTS (3 * 64)

static CeedElemRestriction gather;
static CeedBasis basis;
static CeedVector nodes, gathered, tabulated;
static int64_t element_count;
static double *values;

static void tabulate(void)
{
    for (CeedInt block = 0; block < element_count / BLOCK; block++) {
        CeedElemRestrictionApplyBlock(gather, block, CEED_NOTRANSPOSE, nodes, gathered, CEED_REQUEST_IMMEDIATE);
        CeedVectorSetArray(tabulated, CEED_MEM_HOST, CEED_USE_POINTER, values + block * BLOCK * RESULTS);
        CeedBasisApply(basis, BLOCK, CEED_NOTRANSPOSE, CEED_EVAL_INTERP, gathered, tabulated);
    }
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 4);
    int side = atoi(argv[1]) + 1, width = side * side * side;
    int64_t count;
    CeedInt *offsets = read_array(argv[2], width * sizeof *offsets, &element_count);
    double *positions = read_array(argv[3], sizeof *positions, &count);
    REQUIRE(element_count % BLOCK == 0);

    Ceed ceed;
    CeedInit("/cpu/self", &ceed);
    CeedElemRestrictionCreateBlocked(ceed, element_count, width, BLOCK, 3, 1, count, CEED_MEM_HOST,
                                     CEED_USE_POINTER, offsets, &gather);
    CeedBasisCreateTensorH1Lagrange(ceed, 3, 3, side, 4, CEED_GAUSS, &basis);
    CeedVectorCreate(ceed, count, &nodes);
    CeedVectorSetArray(nodes, CEED_MEM_HOST, CEED_USE_POINTER, positions);
    CeedVectorCreate(ceed, BLOCK * 3 * width, &gathered);
    CeedVectorCreate(ceed, BLOCK * RESULTS, &tabulated);
    values = new_results(element_count * RESULTS);
    double seconds = fastest(tabulate, cpu_seconds);

    /* From [block][component][point][element] to [element][point][component]. */
    double *ordered = new_results(element_count * RESULTS);
    for (int64_t i = 0; i < element_count * RESULTS; i++) {
        int64_t element = i / RESULTS, result = i % 3 * 64 + i / 3 % 64;
        ordered[i] = values[(element / BLOCK * RESULTS + result) * BLOCK + element % BLOCK];
    }
    report(seconds, checksum(ordered, element_count * RESULTS));
    return 0;
}
