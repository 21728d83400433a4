/* Reads and writes an EX file, through this library or, with -DZINC, through Zinc.
 *
 * Usage: ex make FILE CELLS LAYERS   writes a block of CELLS x CELLS x LAYERS hexahedra
 *        ex read FILE                times loading it, and a first value of its coordinates
 *        ex write FILE OUT           times saving it
 *
 * The checksum comes from the coordinates in a thousand elements, so the block needs 200,000.
 */
#include <math.h>
#include <string.h>

#include "measure.h"

static const double XI[3] = {0.2, 0.3, 0.6};

#ifdef ZINC

void *cmzn_context_create(const char *name);
void *cmzn_context_get_default_region(void *context);
int cmzn_region_read_file(void *region, const char *file);
int cmzn_region_write_file(void *region, const char *file);
void *cmzn_region_get_fieldmodule(void *region);
void *cmzn_fieldmodule_find_field_by_name(void *module, const char *name);
void *cmzn_fieldmodule_find_mesh_by_dimension(void *module, int dimension);
void *cmzn_fieldmodule_create_fieldcache(void *module);
void *cmzn_mesh_find_element_by_identifier(void *mesh, int identifier);
int cmzn_fieldcache_set_mesh_location(void *cache, void *element, int count, const double *xi);
int cmzn_field_evaluate_real(void *field, void *cache, int count, double *values);

static void *region, *field, *mesh, *cache;

static void load(const char *file)
{
    region = cmzn_context_get_default_region(cmzn_context_create("bench"));
    REQUIRE(cmzn_region_read_file(region, file) == 1);
    void *module = cmzn_region_get_fieldmodule(region);
    field = cmzn_fieldmodule_find_field_by_name(module, "coordinates");
    mesh = cmzn_fieldmodule_find_mesh_by_dimension(module, 3);
    cache = cmzn_fieldmodule_create_fieldcache(module);
}

static void evaluate(int element, double *values)
{
    void *found = cmzn_mesh_find_element_by_identifier(mesh, element);
    REQUIRE(cmzn_fieldcache_set_mesh_location(cache, found, 3, XI) == 1);
    REQUIRE(cmzn_field_evaluate_real(field, cache, 3, values) == 1);
}

static void save(const char *file)
{
    REQUIRE(cmzn_region_write_file(region, file) == 1);
}

#else

#include <fieldml_ext.h>

static FmlSessionHandle session;
static FmlFieldHandle field;

static void load(const char *file)
{
    session = Fieldml_CreateFromFile(file);
    field = Fieldml_OpenField(session, Fieldml_GetObjectByName(session, "coordinates"));
}

static void evaluate(int element, double *values)
{
    REQUIRE(Fieldml_EvaluateField(field, 1, &element, XI, values, NULL) == FML_ERR_NO_ERROR);
}

static void save(const char *file)
{
    REQUIRE(Fieldml_Export(session, file, 0) == FML_ERR_NO_ERROR);
}

#endif

static void make(const char *file, int cells, int layers)
{
    const char *declaration =
        "#Fields=1\n1) coordinates, coordinate, rectangular cartesian, real, #Components=3\n";
    int side = cells + 1, node = 0, element = 0;
    FILE *out = fopen(file, "w");
    REQUIRE(out);
    fprintf(out, "EX Version: 2\nRegion: /\n!#nodeset nodes\nShape. Dimension=0\n%s", declaration);
    for (int c = 0; c < 3; c++) fprintf(out, " %c. #Values=1 (value)\n", "xyz"[c]);
    for (int k = 0; k <= layers; k++)
        for (int j = 0; j < side; j++)
            for (int i = 0; i < side; i++)
                fprintf(out, "Node: %d\n %.17g %.17g %.17g\n", ++node, i + 0.2 * sin(j + 2.0 * k),
                        j + 0.2 * sin(k + 2.0 * i), k + 0.2 * sin(i + 2.0 * j));
    fprintf(out, "!#mesh mesh3d, dimension=3, nodeset=nodes\nShape. Dimension=3, line*line*line\n");
    fprintf(out, "#Scale factor sets=0\n#Nodes=8\n%s", declaration);
    for (int c = 0; c < 3; c++) {
        fprintf(out, " %c. l.Lagrange*l.Lagrange*l.Lagrange, no modify, standard node based.\n", "xyz"[c]);
        fprintf(out, "  #Nodes=8\n");
        for (int n = 1; n <= 8; n++) fprintf(out, "  %d. #Values=1\n   Value labels: value\n", n);
    }
    for (int k = 0; k < layers; k++)
        for (int j = 0; j < cells; j++)
            for (int i = 0; i < cells; i++) {
                fprintf(out, "Element: %d\n Nodes:\n", ++element);
                for (int n = 0; n < 8; n++)
                    fprintf(out, " %d", 1 + i + n % 2 + side * (j + n / 2 % 2 + side * (k + n / 4)));
                fprintf(out, "\n");
            }
    REQUIRE(fclose(out) == 0);
}

static double checksum(void)
{
    double sum = 0, values[3];
    for (int element = 1; element <= 200000; element += 199) {
        evaluate(element, values);
        sum += values[0] + 2 * values[1] + 3 * values[2];
    }
    return sum;
}

int main(int argc, char **argv)
{
    if (argc == 5 && strcmp(argv[1], "make") == 0) {
        make(argv[2], atoi(argv[3]), atoi(argv[4]));
        report(0, 0);
        return 0;
    }
    int writes = argc == 4 && strcmp(argv[1], "write") == 0;
    REQUIRE(writes || (argc == 3 && strcmp(argv[1], "read") == 0));
    double values[3], start = cpu_seconds();
    load(argv[2]);
    evaluate(1, values);
    if (writes) {
        remove(argv[3]);
        start = cpu_seconds();
        save(argv[3]);
    }
    double seconds = cpu_seconds() - start;
    report(seconds, checksum());
    return 0;
}
