/* Times one kind of work on a model of a given size.
 *
 * Usage: documents parse COUNT FILE
 *        documents objects|entries|inline|shared COUNT
 */
#include <string.h>

#include <fieldml_api.h>

#include "measure.h"

static FmlSessionHandle s;
static FmlObjectHandle real, key;

static const char *numbered(int number)
{
    static char name[32];
    snprintf(name, sizeof name, "object.%d", number);
    return name;
}

static FmlObjectHandle piecewise(int number)
{
    FmlObjectHandle made = Fieldml_CreatePiecewiseEvaluator(s, numbered(number), real);
    REQUIRE(Fieldml_SetIndexEvaluator(s, made, 1, key) == 0);
    return made;
}

/* Saves the model and goes on with the copy that is loaded. */
static void reload(void)
{
    REQUIRE(Fieldml_WriteFile(s, "scratch.fieldml") == 0);
    Fieldml_Destroy(s);
    s = Fieldml_CreateFromFile("scratch.fieldml");
    REQUIRE(Fieldml_GetLastError(s) == 0);
}

/* Each kind of work returns how much of the model it found at the end. */
static int build(const char *work, int count)
{
    real = Fieldml_CreateContinuousType(s, "real");
    FmlObjectHandle keys = Fieldml_CreateEnsembleType(s, "keys");
    Fieldml_SetEnsembleMembersRange(s, keys, 1, count, 1);
    key = Fieldml_CreateArgumentEvaluator(s, "key", keys);
    FmlObjectHandle x = Fieldml_CreateArgumentEvaluator(s, "x", real);
    int found = 0;

    if (!strcmp(work, "objects")) {
        for (int i = 0; i < count; i++) Fieldml_CreateReferenceEvaluator(s, numbered(i), x, real);
        reload();
        for (int i = 0; i < count; i++)
            found += Fieldml_GetObject(s, FHT_REFERENCE_EVALUATOR, i + 1) ==
                     Fieldml_GetObjectByName(s, numbered(i));
    } else if (!strcmp(work, "entries")) {
        FmlObjectHandle map = piecewise(0);
        for (int i = 1; i <= count; i++) Fieldml_SetEvaluator(s, map, i, x);
        reload();
        map = Fieldml_GetObjectByName(s, numbered(0));
        for (int i = 1; i <= count; i++)
            found += Fieldml_GetElementEvaluator(s, map, Fieldml_GetEvaluatorElement(s, map, i), 0) >= 0;
    } else if (!strcmp(work, "inline")) {
        const char row[] = "0.125 0.25 0.5\n";
        const int length = sizeof row - 1;
        FmlObjectHandle text = Fieldml_CreateInlineDataResource(s, "text");
        Fieldml_CreateArrayDataSource(s, "array", text, "1", 1);
        for (int i = 0; i < count; i++) Fieldml_AddInlineData(s, text, row, length);
        reload();
        found = Fieldml_GetInlineDataLength(s, Fieldml_GetObjectByName(s, "text")) / length;
    } else {
        /* Each level reaches the one below it twice, so there are 2^count paths to the bottom. */
        FmlObjectHandle below = x;
        for (int i = 0; i < count; i++) {
            FmlObjectHandle level = piecewise(i);
            Fieldml_SetEvaluator(s, level, 1, below);
            Fieldml_SetEvaluator(s, level, 2, Fieldml_CreateReferenceEvaluator(s, numbered(-1 - i), below, real));
            found += Fieldml_GetArgumentCount(s, below = level, 0, 1) == 2;
        }
    }
    return found;
}

int main(int argc, char **argv)
{
    REQUIRE(argc >= 3);
    const int count = atoi(argv[2]), is_parse = !strcmp(argv[1], "parse");
    remove("scratch.fieldml");
    const double start = cpu_seconds();
    s = is_parse ? Fieldml_CreateFromFile(argv[3]) : Fieldml_Create("", "model");
    Fieldml_SetDebug(s, 0);
    const int found = is_parse ? Fieldml_GetTotalObjectCount(s) : build(argv[1], count);
    const double seconds = cpu_seconds() - start;
    REQUIRE(found == count);
    Fieldml_Destroy(s);
    report(seconds, 0);
    return 0;
}
