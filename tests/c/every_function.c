/* Every function works on good arguments, and refuses NULL, wrong lengths, unknown constants and handles of the
 * wrong kind without writing anything. */
#include "check.h"

#ifdef _WIN32
#include <windows.h>
#endif

enum { VIEWS = 12, BINS = 8, M = VIEWS * BINS, N = 36 };

static backray_geometry *g;
static backray_operator *a;
static backray_result *done;
static void *wrong;
static double b[M], x[N];
static float b32[M], x32[N];

/* Options from "name=number" and "name:text" words. "name*" is the data, and "name+" the image. */
static backray_options *options_of(const char *words) {
    static backray_options *options;
    char copy[200];
    OK(backray_options_free(options));
    options = NULL;
    if (words == NULL) return NULL;
    OK(backray_options_new(&options));
    for (char *word = strtok(strcpy(copy, words), " "); word != NULL; word = strtok(NULL, " ")) {
        char *mark = strpbrk(word, "=:*+"), kind = *mark;
        *mark = '\0';
        if (kind == '=') OK(backray_options_set_number(options, word, atof(mark + 1)));
        if (kind == ':') OK(backray_options_set_text(options, word, mark + 1));
        if (kind == '*') OK(backray_options_set_numbers(options, word, b, M));
        if (kind == '+') OK(backray_options_set_numbers(options, word, x, N));
    }
    return options;
}

/* Tries the options and the result of `call`, which is written in terms of `o` and `out`. */
#define WITH_OPTIONS(words, field, call)                                 \
    do {                                                                 \
        backray_result *result = NULL, **out = NULL;                     \
        backray_options *o = options_of(words);                          \
        size_t rows = 0, columns = 0;                                    \
        backray_kind kind = 0;                                           \
        REFUSED("result", call);                                         \
        out = &result, o = wrong;                                        \
        REFUSED("options", call);                                        \
        o = options_of(words " nonesuch=1");                             \
        REFUSED("nonesuch", call);                                       \
        CHECK(result == NULL);                                           \
        o = options_of(words);                                           \
        OK(call);                                                        \
        OK(backray_result_shape(result, field, &kind, &rows, &columns)); \
        CHECK(rows * columns > 0);                                       \
        OK(backray_result_free(result));                                 \
    } while (0)

#define ON_OPERATOR(function, words, field)                 \
    WITH_OPTIONS(words, field, function(a, o, out));        \
    REFUSED("a", function(NULL, options_of(words), &done)); \
    REFUSED("a", function(wrong, options_of(words), &done))

#define ON_DATA(function, data, short_name, words, field)                \
    WITH_OPTIONS(words, field, function(a, data, M, o, out));            \
    REFUSED("a", function(NULL, data, M, options_of(words), &done));     \
    REFUSED("a", function(wrong, data, M, options_of(words), &done));    \
    REFUSED("b", function(a, NULL, M, options_of(words), &done));        \
    REFUSED("b", function(a, data, SIZE_MAX, options_of(words), &done)); \
    REFUSED(short_name, function(a, data, M - 1, options_of(words), &done))

#define OF_DATA(function, data, name, words)                    \
    WITH_OPTIONS(words, "b", function(data, M, o, out));        \
    REFUSED(name, function(NULL, M, options_of(words), &done)); \
    REFUSED(name, function(data, SIZE_MAX, options_of(words), &done))

#define OF_SCAN(function, data, words, field)                                \
    WITH_OPTIONS(words, field, function(turn, data, M, o, out));             \
    REFUSED("geometry", function(wrong, data, M, options_of(words), &done)); \
    REFUSED("b", function(turn, NULL, M, options_of(words), &done));         \
    REFUSED("b", function(turn, data, M - 1, options_of(words), &done))

#define PRODUCT(function, from, from_length, to, to_length, from_name, to_name) \
    REFUSED("a", function(NULL, from, from_length, to, to_length));             \
    REFUSED("a", function(wrong, from, from_length, to, to_length));            \
    REFUSED(from_name, function(a, NULL, from_length, to, to_length));          \
    REFUSED(from_name, function(a, from, from_length + 1, to, to_length));      \
    REFUSED(from_name, function(a, from, 0, to, 0));                            \
    REFUSED(to_name, function(a, from, from_length, NULL, to_length));          \
    REFUSED(to_name, function(a, from, from_length, to, to_length + 1));        \
    from[1] = NAN, to[0] = 7;                                                   \
    REFUSED(from_name, function(a, from, from_length, to, to_length));          \
    CHECK(to[0] == 7);                                                          \
    from[1] = 1;                                                                \
    OK(function(a, from, from_length, to, to_length))

#define SOLVE(function, data, start)                                                     \
    WITH_OPTIONS("lbound=0", "x", function("sart", a, data, M, k, 2, start, N, o, out)); \
    REFUSED("method", function(NULL, a, data, M, k, 2, NULL, 0, NULL, &done));           \
    REFUSED("method", function("nonesuch", a, data, M, k, 2, NULL, 0, NULL, &done));     \
    REFUSED("a", function("sart", wrong, data, M, k, 2, NULL, 0, NULL, &done));          \
    REFUSED("b", function("sart", a, NULL, M, k, 2, NULL, 0, NULL, &done));              \
    REFUSED("b", function("sart", a, data, M + 1, k, 2, NULL, 0, NULL, &done));          \
    REFUSED("K", function("sart", a, data, M, NULL, 2, NULL, 0, NULL, &done));           \
    REFUSED("K", function("sart", a, data, M, k, 0, NULL, 0, NULL, &done));              \
    REFUSED("K", function("sart", a, data, M, k, 3, NULL, 0, NULL, &done));              \
    REFUSED("x0", function("sart", a, data, M, k, 2, NULL, N, NULL, &done));             \
    REFUSED("x0", function("sart", a, data, M, k, 2, start, N + 1, NULL, &done))

#define OFFSET(function, data)                        \
    REFUSED("geometry", function(wrong, data, M, x)); \
    REFUSED("b", function(g, NULL, M, x));            \
    REFUSED("b", function(g, data, M + 1, x));        \
    REFUSED("offset", function(g, data, M, NULL));    \
    REFUSED("g", function(g, data, M, x))

static int idle(void *user, const double *input, size_t input_length, double *output, size_t output_length) {
    return user != NULL || input == NULL || output == NULL || input_length + output_length == 0;
}

static void options_and_geometries(void) {
    backray_options *o = options_of("");
    backray_geometry *made = NULL;
    const double huge[3] = {16777216, 16777216, 16777216};
    REFUSED("options", backray_options_new(NULL));
    REFUSED("options", backray_options_set_number(NULL, "n", 1));
    REFUSED("options", backray_options_set_number(wrong, "n", 1));
    REFUSED("name", backray_options_set_number(o, NULL, 1));
    REFUSED("name", backray_options_set_number(o, "\xff", 1));
    REFUSED("values", backray_options_set_numbers(o, "n", NULL, 1));
    REFUSED("values", backray_options_set_numbers(o, "n", x, SIZE_MAX));
    REFUSED("value", backray_options_set_text(o, "n", NULL));
    REFUSED("value", backray_options_set_operator(o, "n", wrong));
    REFUSED("function", backray_options_set_function(o, "n", NULL, NULL));
    REFUSED("callback", backray_options_set_callback(o, NULL, NULL));
    REFUSED("result", backray_options_set_estimate(o, NULL));
    REFUSED("result", backray_options_set_estimate(o, wrong));
    REFUSED("result", backray_options_set_estimate(o, (backray_result *)g));
    REFUSED("options", backray_options_free(wrong));

    REFUSED("kind", backray_geometry_new(NULL, o, &made));
    REFUSED("kind", backray_geometry_new("pencil", o, &made));
    REFUSED("options", backray_geometry_new("fan", wrong, &made));
    REFUSED("grid", backray_geometry_new("fan", NULL, &made));
    REFUSED("grid", backray_geometry_new("fan", options_of("grid=-1"), &made));
    REFUSED("geometry", backray_geometry_new("fan", NULL, NULL));
    o = options_of("");
    OK(backray_options_set_numbers(o, "grid", huge, 3));
    OK(backray_options_set_numbers(o, "bins", huge, 2));
    REFUSED("grid", backray_geometry_new("cone", o, &made));
    REFUSED("geometry", backray_geometry_describe(wrong, &done));
    REFUSED("result", backray_geometry_describe(g, NULL));
    REFUSED("geometry", backray_geometry_free(wrong));
    CHECK(made == NULL);
    OK(backray_geometry_free(NULL));
    REFUSED("threads", backray_set_threads(0));
    REFUSED("threads", backray_set_threads(SIZE_MAX));
    OK(backray_set_threads(3));
    OK(backray_set_interrupt(NULL, NULL));
    CHECK(backray_threads() == 3 && strchr(backray_version(), '.') != NULL && backray_simd()[0] != '\0');
}

static void sparse_matrices(void) {
    const int64_t starts[3] = {0, 2, 3}, indices[3] = {0, 2, 1};
    const int64_t bad_starts[][3] = {{1, 2, 3}, {0, 4, 3}, {0, -1, 3}, {0, INT64_MAX, 3}};
    const int64_t bad_indices[][3] = {{0, 3, 1}, {2, 0, 1}, {1, 1, 1}, {-1, 2, 1}, {0, 2, (int64_t)1 << 32}};
    const double values[3] = {1, 2, 3}, infinite[3] = {1, INFINITY, 3};
    backray_operator *made = NULL;
    int64_t starts_out[4], indices_out[3];
    double values_out[3];
    size_t entries = 0;
#define SPARSE(m, layout, starts, length, indices, values, count, storage) \
    backray_operator_sparse(m, 2, layout, starts, length, indices, values, count, storage, &made)
    for (int i = 0; i < 4; i++) REFUSED("starts", SPARSE(3, 0, bad_starts[i], 3, indices, values, 3, 0));
    for (int i = 0; i < 5; i++) REFUSED("indices", SPARSE(3, 0, starts, 3, bad_indices[i], values, 3, 0));
    REFUSED("A", SPARSE(3, 0, starts, 3, indices, infinite, 3, 0));
    REFUSED("A", SPARSE(SIZE_MAX, 0, starts, 3, indices, values, 3, 0));
    REFUSED("layout", SPARSE(3, 2, starts, 3, indices, values, 3, 0));
    REFUSED("storage", SPARSE(3, 0, starts, 3, indices, values, 3, -1));
    REFUSED("starts", SPARSE(3, 0, NULL, 3, indices, values, 3, 0));
    REFUSED("starts", SPARSE(3, 0, starts, 4, indices, values, 3, 0));
    REFUSED("indices", SPARSE(3, 0, starts, 3, NULL, values, 3, 0));
    REFUSED("values", SPARSE(3, 0, starts, 3, indices, NULL, 3, 0));
    REFUSED("entries", SPARSE(3, 0, starts, 3, indices, values, 4, 0));
    CHECK(made == NULL);

    OK(backray_operator_sparse(2, 3, BACKRAY_BY_ROWS, starts, 3, indices, values, 3, BACKRAY_BORROW, &made));
    REFUSED("a", backray_sparse_entries(a, &entries));
    REFUSED("entries", backray_sparse_entries(made, NULL));
    REFUSED("a", backray_sparse_columns(wrong, starts_out, 4, indices_out, values_out, 3));
    REFUSED("starts", backray_sparse_columns(made, starts_out, 3, indices_out, values_out, 3));
    REFUSED("indices", backray_sparse_columns(made, starts_out, 4, indices_out, values_out, 4));
    REFUSED("values", backray_sparse_columns(made, starts_out, 4, indices_out, NULL, 3));
    OK(backray_sparse_entries(made, &entries));
    OK(backray_sparse_columns(made, starts_out, 4, indices_out, values_out, entries));
    CHECK(starts_out[2] == 2 && indices_out[1] == 1 && values_out[1] == 3 && values_out[2] == 2);
    OK(backray_operator_free(made));
}

static void projector_from_options(void) {
    backray_operator *made = NULL;
    backray_options *options = NULL;
    const double tolerance = 1e-8;
    double ones[N], sums[M];
    for (int j = 0; j < N; j++) ones[j] = 1;
    OK(backray_options_new(&options));
    OK(backray_options_set_numbers(options, "tol", &tolerance, 1));
    REFUSED("geometry", backray_projector_with(NULL, NULL, &made));
    REFUSED("options", backray_projector_with(g, wrong, &made));
    REFUSED("tol", backray_projector_with(g, options, &made));
    OK(backray_options_set_text(options, "model", "fourier"));
    OK(backray_projector_with(g, options, &made));
    OK(backray_forward(made, ones, N, sums, M));
    /* The middle of the first view runs along the 6 pixels of a column. */
    CHECK(sums[BINS / 2] > 5 && sums[BINS / 2] < 7);
    OK(backray_operator_free(made));
    OK(backray_options_free(options));
}

static void operators(void) {
    backray_operator *made = NULL;
    size_t m = 0, n = 0;
    REFUSED("geometry", backray_projector(NULL, NULL, NULL, &made));
    REFUSED("geometry", backray_projector(wrong, NULL, NULL, &made));
    REFUSED("model", backray_projector(g, "nonesuch", NULL, &made));
    REFUSED("a", backray_projector(g, NULL, NULL, NULL));
    projector_from_options();
    REFUSED("values", backray_operator_dense(2, 2, NULL, 4, BACKRAY_COPY, &made));
    REFUSED("values", backray_operator_dense(2, 2, x, 5, BACKRAY_COPY, &made));
    REFUSED("m", backray_operator_dense(SIZE_MAX, 2, x, 4, BACKRAY_COPY, &made));
    REFUSED("storage", backray_operator_dense(2, 2, x, 4, 2, &made));
    REFUSED("forward", backray_operator_functions(2, 2, NULL, idle, NULL, BACKRAY_MATCHED, &made));
    REFUSED("pairing", backray_operator_functions(2, 2, idle, idle, NULL, 3, &made));
    REFUSED("n", backray_operator_functions(2, SIZE_MAX, idle, idle, NULL, BACKRAY_MATCHED, &made));
    REFUSED("forward", backray_operator_functions_f32(2, 2, NULL, NULL, NULL, BACKRAY_MATCHED, &made));
    REFUSED("b", backray_operator_pair(a, wrong, &made));
    REFUSED("B", backray_operator_pair(a, a, &made));
    REFUSED("a", backray_operator_transposed(NULL, &made));
    REFUSED("transposed", backray_operator_transposed(a, NULL));
    REFUSED("a", backray_operator_store(wrong, BACKRAY_FORWARD, &made));
    REFUSED("direction", backray_operator_store(a, 2, &made));
    REFUSED("a", backray_thresholded_transpose(wrong, 0.5, &made));
    REFUSED("share", backray_thresholded_transpose(a, NAN, &made));
    REFUSED("name", backray_test_problem(NULL, options_of("N=4"), &made));
    REFUSED("N", backray_test_problem("paralleltomo", NULL, &made));
    REFUSED("a", backray_operator_size(wrong, &m, &n));
    REFUSED("n", backray_operator_size(a, &m, NULL));
    REFUSED("a", backray_operator_free(wrong));
    CHECK(made == NULL && m == 0);
    OK(backray_test_problem("seismictomo", options_of("N=4"), &made));
    OK(backray_operator_size(made, &m, &n));
    CHECK(m == 32 && n == 16);
    OK(backray_operator_free(made));

    OK(backray_operator_functions(M, (size_t)1 << 50, idle, idle, NULL, BACKRAY_MATCHED, &made));
    CHECK(backray_leftmost_eig(made, NULL, &done) == BACKRAY_OUT_OF_MEMORY &&
          strstr(backray_last_error(), "GB") != NULL);
    OK(backray_operator_free(made));

    PRODUCT(backray_back, b, M, x, N, "y", "x");
    PRODUCT(backray_forward, x, N, b, M, "x", "y");
    PRODUCT(backray_back_f32, b32, M, x32, N, "y", "x");
    PRODUCT(backray_forward_f32, x32, N, b32, M, "x", "y");
}

/* C = [2A; A(3, :)], and then C'C + C'C, which outlives its parts. */
static void formulas(void) {
    backray_operator *twice = NULL, *row = NULL, *stack = NULL, *matched = NULL;
    backray_operator *back = NULL, *gram = NULL, *sum = NULL;
    const backray_operator *parts[2] = {a, wrong};
    const size_t lines[2] = {3, M};
    double ones[N], plain[M], stacked[M + 1], normal[N], total = 0, squares = 0;
    REFUSED("a", backray_operator_multiple(wrong, 2, &twice));
    REFUSED("c", backray_operator_multiple(a, NAN, &twice));
    REFUSED("made", backray_operator_multiple(a, 2, NULL));
    REFUSED("parts", backray_operator_sum(parts, 2, &sum));
    REFUSED("parts", backray_operator_sum(NULL, 0, &sum));
    REFUSED("right", backray_operator_product(a, a, &gram));
    REFUSED("left", backray_operator_product(NULL, a, &gram));
    REFUSED("axis", backray_operator_stack(2, parts, 1, &stack));
    REFUSED("lines", backray_operator_selection(a, BACKRAY_ROWS, lines, 2, &row));
    REFUSED("lines", backray_operator_selection(a, BACKRAY_COLUMNS, NULL, 1, &row));
    REFUSED("a", backray_operator_matched(wrong, &matched));
    CHECK(twice == NULL && sum == NULL && gram == NULL && stack == NULL && row == NULL && matched == NULL);

    OK(backray_operator_multiple(a, 2, &twice));
    OK(backray_operator_selection(a, BACKRAY_ROWS, lines, 1, &row));
    parts[0] = twice, parts[1] = row;
    OK(backray_operator_stack(BACKRAY_ROWS, parts, 2, &stack));
    OK(backray_operator_matched(stack, &matched));
    OK(backray_operator_transposed(matched, &back));
    OK(backray_operator_product(back, matched, &gram));
    parts[0] = parts[1] = gram;
    OK(backray_operator_sum(parts, 2, &sum));
    for (int j = 0; j < N; j++) ones[j] = 1;
    OK(backray_forward(a, ones, N, plain, M));
    OK(backray_forward(stack, ones, N, stacked, M + 1));
    CHECK(stacked[5] == 2 * plain[5] && fabs(stacked[M] - plain[3]) < 1e-12);

    backray_operator *made[6] = {twice, row, stack, matched, back, gram};
    for (int i = 0; i < 6; i++) OK(backray_operator_free(made[i]));
    OK(backray_forward(sum, ones, N, normal, N));
    for (int j = 0; j < N; j++) total += normal[j];
    for (int i = 0; i <= M; i++) squares += stacked[i] * stacked[i];
    CHECK(fabs(total / (2 * squares) - 1) < 1e-12);
    OK(backray_operator_free(sum));
}

static void computations(void) {
    double zeta = 0;
    REFUSED("k", backray_zeta(1, &zeta));
    REFUSED("zeta", backray_zeta(2, NULL));
    OK(backray_zeta(2, &zeta));
    CHECK(fabs(3 * zeta - 1) < 1e-14);
    const size_t k[3] = {1, 2, 2};
    const double grid[2] = {6, 6}, angles[VIEWS] = {0, 30, 60, 90, 120, 150, 180, 210, 240, 270, 300, 330};
    backray_options *scan = options_of("bins=8");
    backray_geometry *turn = NULL;
    OK(backray_options_set_numbers(scan, "grid", grid, 2));
    OK(backray_options_set_numbers(scan, "angles", angles, VIEWS));
    OK(backray_geometry_new("parallel", scan, &turn));
    SOLVE(backray_solve, b, x);
    SOLVE(backray_solve_f32, b32, x32);
    ON_OPERATOR(backray_leftmost_eig, "method:jd", "lambda");
    ON_OPERATOR(backray_norm, "tol=0.01", "norm");
    ON_OPERATOR(backray_diagnose, "precision:single", "verdict");
    ON_OPERATOR(backray_regularization_bound, "shift=1 nu=2", "bound");
    ON_OPERATOR(backray_rows_to_keep, "count=1", "rows");
    ON_DATA(backray_fixed_point, b, "b", "shift=1", "x");
    ON_DATA(backray_perturbation_bound, b, "b", "kind:least_squares db*", "terms");
    ON_DATA(backray_noise_bound, b, "noise", "kind:general K=3", "c_T");
    ON_DATA(backray_split_error, b, "b", "method:cgls K=3 b_exact* x_true+", "noise");
    ON_DATA(backray_train_dpme, b, "b_exact", "method:sart type:ME delta=1 kmax=5 noise* x_exact+", "tau");
    ON_DATA(backray_train_relaxpar, b, "b", "method:cimmino kmax=5 x_exact+", "relaxpar");
    ON_DATA(backray_fbp, b, "b", "filter:hann smooth=1", "x");
    ON_DATA(backray_fbp_f32, b32, "b", "views=12", "x");
    OF_DATA(backray_add_noise, b, "b", "level=0.1");
    OF_DATA(backray_normalize, b, "data", "white=1e6 repair=1 air=2 keep_valid=1");
    OF_DATA(backray_normalize_f32, b32, "data", "white=1e6");
    OF_DATA(backray_remove_stripes, b, "b", "bins=8");
    OF_DATA(backray_remove_stripes_f32, b32, "b", "bins=8 width=3");
    OF_SCAN(backray_calibrate, b, "shifts=1", "shifts");
    OF_SCAN(backray_calibrate_f32, b32, "", "residual");
    OF_SCAN(backray_estimate_offset, b, "", "uncertainty");
    OF_SCAN(backray_estimate_offset_f32, b32, "", "offset");
    OK(backray_geometry_free(turn));
    OFFSET(backray_find_offset, b);
    OFFSET(backray_find_offset_f32, b32);
    WITH_OPTIONS("N=5", "x", backray_phantom("grains", o, out));
    WITH_OPTIONS("N=5 paths=1", "paths", backray_test_problem_describe("fanlineartomo", o, out));
    WITH_OPTIONS("project=1", "b", backray_shepp_logan(g, o, out));
    WITH_OPTIONS("n=4", "B", backray_dense_problem(o, out));
    REFUSED("name", backray_phantom(NULL, options_of("N=5"), &done));
    REFUSED("name", backray_test_problem_describe(NULL, options_of("N=5"), &done));
    REFUSED("geometry", backray_shepp_logan(wrong, NULL, &done));
    CHECK(done == NULL);
}

static void results(void) {
    const size_t k = 2;
    backray_result *estimate = NULL;
    backray_options *options = options_of("");
    const char *text = NULL;
    size_t count = 0;
    backray_kind kind = 0;
    OK(backray_leftmost_eig(a, NULL, &estimate));
    OK(backray_options_set_estimate(options, estimate));
    OK(backray_solve("shifted_ba", a, b, M, &k, 1, NULL, 0, options, &done));
    CHECK(number(done, "products") == 4 && number(done, "estimate_lambda") == number(estimate, "lambda"));
    OK(backray_result_free(estimate));

    REFUSED("result", backray_result_count(wrong, &count, &count));
    REFUSED("warnings", backray_result_count(done, &count, NULL));
    REFUSED("index", backray_result_name(done, 1000, &text));
    REFUSED("name", backray_result_name(done, 0, NULL));
    REFUSED("name", backray_result_shape(done, "nonesuch", &kind, &count, &count));
    REFUSED("columns", backray_result_shape(done, "x", &kind, &count, NULL));
    REFUSED("value", backray_result_number(done, "rho", NULL));
    REFUSED("values", backray_result_number(done, "x", x));
    REFUSED("name", backray_result_number(done, "reason", x));
    REFUSED("result", backray_result_numbers(NULL, "x", x, N));
    REFUSED("values", backray_result_numbers(done, "x", x, N - 1));
    REFUSED("values", backray_result_numbers_f32(done, "x", NULL, N));
    REFUSED("name", backray_result_text(done, "x", &text));
    REFUSED("text", backray_result_text(done, "reason", NULL));
    REFUSED("index", backray_result_warning(done, 0, &text, &text));
    REFUSED("result", backray_result_free(wrong));
    CHECK(text == NULL && count == 0);

    void *lent = NULL;
    double copied[N];
    REFUSED("result", backray_result_lend(wrong, "x", &lent));
    REFUSED("name", backray_result_lend(done, "reason", &lent));
    REFUSED("values", backray_result_lend(done, "x", NULL));
    CHECK(lent == NULL);
    OK(backray_result_lend(done, "x", &lent));
    ((double *)lent)[0] = 7;
    OK(backray_result_numbers(done, "x", copied, N));
    CHECK(copied[0] == 7 && memcmp(copied, lent, sizeof copied) == 0);
    OK(backray_result_free(done));

    REFUSED("?", backray_fixed_point(a, b, M, options_of("?=1"), &done));
    CHECK(strcmp(backray_last_error(), "?: the options are: shift") == 0);
}

#define ON_PATH(function, words, field)                              \
    WITH_OPTIONS(words, field, function(file, o, out));              \
    REFUSED("path", function(NULL, options_of(words), &done));       \
    CHECK(function("no such.tif", options_of(words), &done) == BACKRAY_FILE_ERROR); \
    CHECK(strncmp(backray_last_error(), "no such.tif: ", 13) == 0)

static backray_options *with_two(backray_options *options, const char *name, double first, double second) {
    const double values[] = {first, second};
    if (options != NULL && options != wrong) OK(backray_options_set_numbers(options, name, values, 2));
    return options;
}

static void files(void) {
    char file[40];
    snprintf(file, sizeof file, "vol \xc3\xa9 %p.tif", (void *)g);
    OK(backray_write_volume(file, b, M, with_two(options_of("pixel=0.5 unit:mm"), "grid", VIEWS, BINS)));
    OK(backray_write_volume_f32(file, b32, M, with_two(options_of(""), "grid", VIEWS, BINS)));
    REFUSED("file", backray_write_volume(NULL, b, M, with_two(options_of(""), "grid", VIEWS, BINS)));
    REFUSED("x", backray_write_volume(file, b, M - 1, with_two(options_of(""), "grid", VIEWS, BINS)));
    REFUSED("x", backray_write_volume_f32(file, NULL, M, with_two(options_of(""), "grid", VIEWS, BINS)));
    REFUSED("grid", backray_write_volume_f32(file, b32, M, NULL));
    REFUSED("options", backray_write_volume_f32(file, b32, M, wrong));

    ON_PATH(backray_read_images, "bin=2", "data");
    ON_PATH(backray_read_scan, "angles=10 white=6", "geometry_grid");
    ON_PATH(backray_reconstruct, "angles=10 white=6 calibrate=0 method:sart options.lbound=0", "solver_resnorm");
    WITH_OPTIONS("angles=10 log=0 method:cgls shifts=0", "x",
                 backray_reconstruct_images(b32, M, with_two(o, "bins", BINS, VIEWS), out));
    REFUSED("data", backray_reconstruct_images(NULL, M, with_two(options_of(""), "bins", BINS, VIEWS), &done));
    REFUSED("data", backray_reconstruct_images(b32, M - 1, with_two(options_of(""), "bins", BINS, VIEWS), &done));

    backray_result *scan = NULL;
    backray_geometry *found = NULL;
    OK(backray_read_scan(file, options_of("angles=10 white=6"), &scan));
    WITH_OPTIONS("repair=0", "b", backray_normalize_scan(scan, o, out));
    REFUSED("scan", backray_normalize_scan((void *)a, NULL, &done));
    REFUSED("result", backray_geometry_from_result((void *)a, &found));
    REFUSED("geometry", backray_geometry_from_result(scan, NULL));
    OK(backray_result_free(scan));
    OK(backray_read_images(file, NULL, &scan));
    REFUSED("scan", backray_normalize_scan(scan, NULL, &done));
    REFUSED("result", backray_geometry_from_result(scan, &found));
    CHECK(found == NULL && done == NULL);
    OK(backray_result_free(scan));

    float rows[M];
    OK(backray_read_images(file, NULL, &done));
    OK(backray_result_numbers_f32(done, "data", rows, M));
    for (int i = 0; i < M; i++) CHECK(rows[i] == b32[i % BINS * VIEWS + i / BINS]);
    OK(backray_result_free(done));
#ifdef _WIN32
    wchar_t wide[40];
    CHECK(MultiByteToWideChar(CP_UTF8, 0, file, -1, wide, 40) > 0 && _wremove(wide) == 0);
#else
    CHECK(remove(file) == 0);
#endif
}

int main(void) {
    backray_result *description = NULL;
    g = parallel_scan(6, VIEWS, BINS);
    OK(backray_projector(g, "joseph", "pixel", &a));
    OK(backray_geometry_describe(g, &description));
    for (int i = 0; i < M; i++) b[i] = b32[i] = 1.0f + (float)(i % 5);
    /* A result is the wrong handle everywhere but where a result is wanted. */
    wrong = description;
    sparse_matrices();
    operators();
    formulas();
    computations();
    options_and_geometries();
    files();
    wrong = g;
    results();
    options_of(NULL);
    OK(backray_result_free(description));
    OK(backray_operator_free(a));
    OK(backray_geometry_free(g));
    return 0;
}
