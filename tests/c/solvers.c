/* Ray weights, ignored options and training, through the C interface. */
#include "check.h"

/* Three measurements of one unknown. */
enum { M = 3 };
static const double ones[M] = {1, 1, 1};

static size_t warnings(const backray_result *result) {
    size_t fields, count;
    OK(backray_result_count(result, &fields, &count));
    return count;
}

static void expect_warning(const backray_result *result, const char *wanted) {
    const char *id, *message;
    CHECK(warnings(result) == 1);
    OK(backray_result_warning(result, 0, &id, &message));
    CHECK(strcmp(id, "backray:solver:options") == 0 && strcmp(message, wanted) == 0);
}

static void weighted_mean(const backray_operator *a) {
    const double b[M] = {1, NAN, 5}, w[M] = {3, 0, 1};
    const float b32[M] = {1, NAN, 5};
    const char *methods[] = {"sart", "columnaction", "cgls", "ab_gmres", "mlem", "tv"};
    const size_t k = 2000;
    backray_options *options;
    backray_result *result;
    OK(backray_options_new(&options));
    OK(backray_options_set_numbers(options, "ray_weights", w, M));
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
        OK(backray_solve(methods[i], a, b, M, &k, 1, NULL, 0, options, &result));
        CHECK(fabs(number(result, "x") - 2) < 1e-9 && warnings(result) == 0);
        OK(backray_result_free(result));
    }
    OK(backray_solve_f32("lsqr", a, b32, M, &k, 1, NULL, 0, options, &result));
    CHECK(fabs(number(result, "x") - 2) < 1e-6);
    OK(backray_result_free(result));
    OK(backray_options_set_numbers(options, "ray_weights", w, M - 1));
    REFUSED("ray_weights", backray_solve("cgls", a, b, M, &k, 1, NULL, 0, options, &result));
    OK(backray_options_free(options));
}

static void ignored_options(const backray_operator *a) {
    const size_t k = 1;
    backray_options *options;
    backray_result *result;
    OK(backray_options_new(&options));
    OK(backray_options_set_number(options, "blocks", 3));
    OK(backray_options_set_number(options, "r", 1.2));
    OK(backray_options_set_number(options, "stoprule.taudelta", 1));
    OK(backray_options_set_number(options, "known_views", 3));
    OK(backray_solve("lsqr", a, ones, M, &k, 1, NULL, 0, options, &result));
    expect_warning(result, "options: lsqr ignores blocks, r, stoprule.taudelta");
    OK(backray_result_free(result));
    OK(backray_options_free(options));
}

/* The data are 8 for 7, and each row takes a share omega of the way: a symmetric sweep halves the distance. The
 * iterates are then 4, 6, 7, and before the best the residual is 2 in each row. */
static void symmetric_training(const backray_operator *a) {
    const double b_exact[M] = {7, 7, 7};
    backray_options *options;
    backray_result *result;
    OK(backray_options_new(&options));
    OK(backray_options_set_text(options, "method", "symkaczmarz"));
    OK(backray_options_set_number(options, "x_exact", 7));
    OK(backray_options_set_number(options, "kmax", 3));
    OK(backray_options_set_number(options, "mu", 1));
    OK(backray_train_relaxpar(a, b_exact, M, options, &result));
    CHECK(number(result, "relaxpar") > 0.5 && number(result, "relaxpar") < 1.5);
    expect_warning(result, "options: symkaczmarz ignores mu");
    OK(backray_result_free(result));

    OK(backray_options_set_number(options, "relaxpar", 1 - pow(0.5, 1.0 / (2 * M))));
    OK(backray_options_set_text(options, "type", "DP"));
    OK(backray_options_set_numbers(options, "noise", ones, M));
    OK(backray_options_set_number(options, "delta", sqrt(M)));
    OK(backray_train_dpme(a, b_exact, M, options, &result));
    CHECK(fabs(number(result, "tau") - 2) < 1e-12);
    OK(backray_result_free(result));
    OK(backray_options_free(options));
}

int main(void) {
    backray_operator *a;
    OK(backray_operator_dense(M, 1, ones, M, BACKRAY_COPY, &a));
    weighted_mean(a);
    ignored_options(a);
    symmetric_training(a);
    OK(backray_operator_free(a));
    return 0;
}
