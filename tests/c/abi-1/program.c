/* A program written for the first release, with that release's header. Neither file may ever change. */
#include "backray.h"

#include <math.h>
#include <string.h>

typedef void (*any)(void);

/* Linking fails if one of these is gone. */
const any every_function[] = {
    (any)backray_add_noise, (any)backray_back, (any)backray_back_f32, (any)backray_dense_problem,
    (any)backray_diagnose, (any)backray_fbp, (any)backray_fbp_f32, (any)backray_find_offset,
    (any)backray_find_offset_f32, (any)backray_fixed_point, (any)backray_forward, (any)backray_forward_f32,
    (any)backray_geometry_describe, (any)backray_geometry_free, (any)backray_geometry_new,
    (any)backray_last_error, (any)backray_last_error_argument, (any)backray_leftmost_eig,
    (any)backray_noise_bound, (any)backray_normalize, (any)backray_normalize_f32, (any)backray_operator_dense,
    (any)backray_operator_free, (any)backray_operator_functions, (any)backray_operator_functions_f32,
    (any)backray_operator_pair, (any)backray_operator_size, (any)backray_operator_sparse,
    (any)backray_operator_store, (any)backray_operator_transposed, (any)backray_options_free,
    (any)backray_options_new, (any)backray_options_set_callback, (any)backray_options_set_estimate,
    (any)backray_options_set_function, (any)backray_options_set_number, (any)backray_options_set_numbers,
    (any)backray_options_set_operator, (any)backray_options_set_text, (any)backray_perturbation_bound,
    (any)backray_phantom, (any)backray_projector, (any)backray_regularization_bound,
    (any)backray_remove_stripes, (any)backray_remove_stripes_f32, (any)backray_result_count,
    (any)backray_result_free, (any)backray_result_name, (any)backray_result_number, (any)backray_result_numbers,
    (any)backray_result_numbers_f32, (any)backray_result_shape, (any)backray_result_text,
    (any)backray_result_warning, (any)backray_rows_to_keep, (any)backray_set_interrupt,
    (any)backray_set_threads, (any)backray_shepp_logan, (any)backray_simd, (any)backray_solve,
    (any)backray_solve_f32, (any)backray_sparse_columns, (any)backray_sparse_entries, (any)backray_split_error,
    (any)backray_test_problem, (any)backray_test_problem_describe, (any)backray_threads,
    (any)backray_thresholded_transpose, (any)backray_train_dpme, (any)backray_train_relaxpar,
    (any)backray_version,
};

static int stop_at_two(void *user, size_t k, const double *x, size_t length, int *stop) {
    *(double *)user = x[length - 1];
    *stop = k == 2;
    return 0;
}

int main(void) {
    const double grid[2] = {2, 2}, angles[2] = {0, 90}, image[4] = {1, 2, 3, 4}, sums[4] = {3, 7, 6, 4};
    const size_t k = 50;
    double b[4], values[8], seen = 0, finaliter = 0;
    float x[4];
    int64_t starts[5], rows[8];
    backray_options *scan, *options;
    backray_geometry *geometry;
    backray_operator *a, *stored, *again;
    backray_result *result;
    int failed = backray_options_new(&scan) || backray_options_set_numbers(scan, "grid", grid, 2) ||
                 backray_options_set_numbers(scan, "angles", angles, 2) || backray_options_set_number(scan, "bins", 2) ||
                 backray_geometry_new("parallel", scan, &geometry) || backray_projector(geometry, "line", NULL, &a) ||
                 backray_forward(a, image, 4, b, 4) || backray_operator_store(a, BACKRAY_FORWARD, &stored) ||
                 backray_sparse_columns(stored, starts, 5, rows, values, 8) ||
                 backray_operator_sparse(4, 4, BACKRAY_BY_COLUMNS, starts, 5, rows, values, 8, BACKRAY_BORROW, &again) ||
                 backray_options_new(&options) || backray_options_set_callback(options, stop_at_two, &seen) ||
                 backray_solve("kaczmarz", again, b, 4, &k, 1, NULL, 0, options, &result) ||
                 backray_result_numbers_f32(result, "x", x, 4) || backray_result_number(result, "finaliter", &finaliter);
    if (failed) return 1;
    for (int i = 0; i < 4; i++) failed |= fabs(b[i] - sums[i]) > 1e-12 || fabs(x[i] - image[i]) > 1e-6;
    failed |= finaliter != 2 || fabs(seen - 4) > 1e-12;
    failed |= backray_back(a, b, 3, b, 4) != BACKRAY_INVALID_ARGUMENT || strcmp(backray_last_error_argument(), "y") != 0;
    return failed || backray_result_free(result) || backray_options_free(options) || backray_operator_free(again) ||
           backray_operator_free(stored) || backray_operator_free(a) || backray_geometry_free(geometry) || backray_options_free(scan);
}
