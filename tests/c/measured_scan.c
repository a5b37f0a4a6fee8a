/* From counts to an image, one call at a time: the results of one call go into the next as they are. */
#include "check.h"

enum { SIDE = 20, VIEWS = 60, BINS = 28, M = VIEWS * BINS, N = SIDE * SIDE };

static const double OFFSET = 1.5, DENSITY = 0.05;

static double white_at(int bin) { return 1000 + 400 * sin(bin); }

static double dark_at(int bin) { return 20 + bin % 3; }

/* A disc of radius 6 about (2, 0), seen by parallel rays every 6 degrees. */
static double line_integral(int view, int bin) {
    double distance = bin - 0.5 * (BINS - 1) + OFFSET - 2 * cos(view * acos(-1) / 30);
    return 2 * DENSITY * sqrt(fmax(36 - distance * distance, 0));
}

static void check_line_integrals(backray_result *normalized) {
    double b[M];
    OK(backray_result_numbers(normalized, "b", b, M));
    for (int i = 0; i < M; i++) CHECK(fabs(b[i] - line_integral(i / BINS, i % BINS)) < 1e-5);
    OK(backray_result_free(normalized));
}

/* `frames` white frames, whose mean is the true one, and one dark frame. */
static backray_options *with_fields(int frames) {
    double white[7 * BINS], dark[BINS];
    backray_options *options = NULL;
    for (int i = 0; i < frames * BINS; i++) white[i] = white_at(i % BINS) + 10 * (i / BINS - 0.5 * (frames - 1));
    for (int bin = 0; bin < BINS; bin++) dark[bin] = dark_at(bin);
    OK(backray_options_new(&options));
    OK(backray_options_set_numbers(options, "white", white, (size_t)frames * BINS));
    OK(backray_options_set_numbers(options, "dark", dark, BINS));
    return options;
}

static void fields_need_no_sizes(const double *counts) {
    const double size[] = {BINS, 1, VIEWS};
    backray_result *normalized = NULL;
    for (int frames = 1; frames <= 7; frames += 6) {
        backray_options *options = with_fields(frames);
        OK(backray_normalize(counts, M, options, &normalized));
        check_line_integrals(normalized);
        OK(backray_options_set_numbers(options, "size", size, 3));
        OK(backray_normalize(counts, M, options, &normalized));
        check_line_integrals(normalized);
        OK(backray_options_free(options));
    }
    /* Without a dark frame nothing tells how long a frame is. */
    backray_options *options = with_fields(7);
    OK(backray_options_set_numbers(options, "dark", size, 0));
    REFUSED("white", backray_normalize(counts, M, options, &normalized));
    OK(backray_options_free(options));
}

static backray_result *read_back(const double *counts) {
    const double grid[] = {1, BINS, VIEWS}, frame[] = {BINS, 1}, image[] = {SIDE, SIDE, 1};
    double angles[VIEWS];
    char file[40];
    backray_options *options = NULL;
    backray_result *scan = NULL;
    snprintf(file, sizeof file, "scan %p.tif", (void *)angles);
    OK(backray_options_new(&options));
    OK(backray_options_set_numbers(options, "grid", grid, 3));
    OK(backray_write_volume(file, counts, M, options));
    OK(backray_options_free(options));

    options = with_fields(7);
    for (int view = 0; view < VIEWS; view++) angles[view] = 6 * view;
    OK(backray_options_set_numbers(options, "angles", angles, VIEWS));
    OK(backray_options_set_numbers(options, "grid", image, 3));
    OK(backray_options_set_numbers(options, "white_size", frame, 2));
    OK(backray_options_set_numbers(options, "dark_size", frame, 2));
    OK(backray_read_scan(file, options, &scan));
    OK(backray_options_free(options));
    CHECK(remove(file) == 0);
    return scan;
}

int main(void) {
    double counts[M], b[M], x[N], offset[2];
    for (int i = 0; i < M; i++) {
        int bin = i % BINS;
        counts[i] = dark_at(bin) + (white_at(bin) - dark_at(bin)) * exp(-line_integral(i / BINS, bin));
    }
    fields_need_no_sizes(counts);

    backray_result *scan = read_back(counts), *normalized = NULL, *calibration = NULL, *image = NULL;
    backray_geometry *as_read = NULL, *calibrated = NULL;
    backray_operator *a = NULL;
    OK(backray_normalize_scan(scan, NULL, &normalized));
    OK(backray_geometry_from_result(scan, &as_read));
    OK(backray_result_free(scan));
    OK(backray_result_numbers(normalized, "b", b, M));
    check_line_integrals(normalized);

    OK(backray_calibrate(as_read, b, M, NULL, &calibration));
    OK(backray_result_numbers(calibration, "offset", offset, 2));
    CHECK(fabs(offset[0] - OFFSET) < 0.05);
    OK(backray_geometry_from_result(calibration, &calibrated));
    OK(backray_result_free(calibration));
    OK(backray_projector(calibrated, "joseph", NULL, &a));
    OK(backray_fbp(a, b, M, NULL, &image));
    OK(backray_result_numbers(image, "x", x, N));
    /* The disc's centre, and a pixel that it would blur into with the offset as read. */
    CHECK(fabs(x[12 * SIDE + 10] / DENSITY - 1) < 0.03 && fabs(x[12 * SIDE + 14] / DENSITY - 1) < 0.1);

    OK(backray_result_free(image));
    OK(backray_operator_free(a));
    OK(backray_geometry_free(calibrated));
    OK(backray_geometry_free(as_read));
    return 0;
}
