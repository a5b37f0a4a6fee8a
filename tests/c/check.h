/* Assertions, and a small scan. */
#include <backray.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void check_at(int holds, const char *what, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s (last error: %s)\n", line, what, backray_last_error());
    exit(1);
}

#define CHECK(condition) check_at(condition, #condition, __LINE__)
#define OK(call) check_at((call) == BACKRAY_OK, #call, __LINE__)
/* The call is refused, and blames that argument. */
#define REFUSED(name, call) \
    check_at((call) == BACKRAY_INVALID_ARGUMENT && strcmp(backray_last_error_argument(), name) == 0, #call, __LINE__)

/* A parallel scan of unit pixels, with views over 180 degrees and bins 1.6 wide. */
static inline backray_geometry *parallel_scan(double size, size_t views, double bins) {
    double grid[2] = {size, size}, angles[90];
    backray_options *options = NULL;
    backray_geometry *geometry = NULL;
    for (size_t i = 0; i < views; i++) angles[i] = 180.0 * (double)i / (double)views;
    OK(backray_options_new(&options));
    OK(backray_options_set_numbers(options, "grid", grid, 2));
    OK(backray_options_set_numbers(options, "angles", angles, views));
    OK(backray_options_set_number(options, "bins", bins));
    OK(backray_options_set_number(options, "pitch", 1.6));
    OK(backray_geometry_new("parallel", options, &geometry));
    OK(backray_options_free(options));
    return geometry;
}

/* Its Joseph/pixel pair, which outlives the geometry. */
static inline backray_operator *unmatched_pair(double size, size_t views, double bins) {
    backray_geometry *geometry = parallel_scan(size, views, bins);
    backray_operator *a = NULL;
    OK(backray_projector(geometry, "joseph", "pixel", &a));
    OK(backray_geometry_free(geometry));
    return a;
}

static inline double number(const backray_result *result, const char *name) {
    double value = 0;
    OK(backray_result_number(result, name, &value));
    return value;
}
