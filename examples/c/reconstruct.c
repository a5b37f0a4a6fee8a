/* Reconstructs a phantom from a fan-beam scan with an unmatched pair and the automatic shift.
 *
 *     cc reconstruct.c $(pkg-config --cflags --libs backray) -o reconstruct
 */
#include <backray.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 48, VIEWS = 60, BINS = 72, PIXELS = SIZE * SIZE, RAYS = VIEWS * BINS };

static void check(backray_status status) {
    if (status == BACKRAY_OK) return;
    fprintf(stderr, "%s\n", backray_last_error());
    exit(1);
}

int main(void) {
    static double truth[PIXELS], x[PIXELS], b[RAYS], angles[VIEWS];
    const double grid[2] = {SIZE, SIZE};
    const size_t iterations = 300;
    backray_options *scan, *options;
    backray_geometry *geometry;
    backray_operator *a;
    backray_result *phantom, *result;
    const char *reason;
    double shift, error = 0, size = 0;

    for (int i = 0; i < VIEWS; i++) angles[i] = 360.0 * i / VIEWS;
    check(backray_options_new(&scan));
    check(backray_options_set_numbers(scan, "grid", grid, 2));
    check(backray_options_set_numbers(scan, "angles", angles, VIEWS));
    check(backray_options_set_number(scan, "bins", BINS));
    check(backray_options_set_number(scan, "pitch", 2));
    check(backray_options_set_number(scan, "source_origin", 100));
    check(backray_options_set_number(scan, "source_detector", 200));
    check(backray_geometry_new("fan", scan, &geometry));
    check(backray_projector(geometry, "joseph", "pixel", &a));

    check(backray_shepp_logan(geometry, NULL, &phantom));
    check(backray_result_numbers(phantom, "x", truth, PIXELS));
    check(backray_forward(a, truth, PIXELS, b, RAYS));

    check(backray_options_new(&options));
    check(backray_options_set_number(options, "lbound", 0));
    check(backray_solve("shifted_ba", a, b, RAYS, &iterations, 1, NULL, 0, options, &result));
    check(backray_result_numbers(result, "x", x, PIXELS));
    check(backray_result_number(result, "shift", &shift));
    check(backray_result_text(result, "reason", &reason));
    for (int j = 0; j < PIXELS; j++) {
        error += (x[j] - truth[j]) * (x[j] - truth[j]);
        size += truth[j] * truth[j];
    }
    printf("%s; shift %.3g, squared relative error %.4f\n", reason, shift, error / size);

    backray_result_free(result);
    backray_result_free(phantom);
    backray_options_free(options);
    backray_operator_free(a);
    backray_geometry_free(geometry);
    backray_options_free(scan);
    return error < 0.05 * size ? 0 : 1;
}
