/* The eigenvalue table, and plain and shifted BA on its first problem. With an argument, only the quick part. */
#include "check.h"

enum { M = 24 * 20, N = 32 * 32 };

static double norm(const double *x, size_t length) {
    double sum = 0;
    for (size_t i = 0; i < length; i++) sum += x[i] * x[i];
    return sqrt(sum);
}

static void eigenvalue_table(int rows) {
    static const double table[3][5] = {{32, 24, 20, 458.6018181, -0.1219932655},
                                       {48, 36, 30, 1032.513263, -0.1660708942},
                                       {128, 90, 80, 6887.13341, -0.3663096}};
    for (int i = 0; i < rows; i++) {
        backray_operator *a = unmatched_pair(table[i][0], (size_t)table[i][1], table[i][2]);
        backray_result *result = NULL;
        OK(backray_leftmost_eig(a, NULL, &result));
        printf("%.0f: lambda %.7f, rho %.5f\n", table[i][0], number(result, "lambda"), number(result, "rho"));
        CHECK(number(result, "converged") == 1 && fabs(number(result, "lambda") / table[i][4] - 1) < 1e-4);
        CHECK(fabs(number(result, "rho") / table[i][3] - 1) < 1e-8);
        OK(backray_result_free(result));
        OK(backray_operator_free(a));
    }
}

static void plain_and_shifted(void) {
    static double x[N], b[M], ax[M], gap[N];
    const size_t k = 30000;
    backray_operator *a = unmatched_pair(32, 24, 20);
    backray_options *plain = NULL;
    backray_result *result = NULL;
    const char *id = NULL, *message = NULL;
    for (int j = 0; j < N; j++) x[j] = cos((j + 1) / 50.0);
    const double size = norm(x, N);
    OK(backray_forward(a, x, N, b, M));

    OK(backray_options_new(&plain));
    OK(backray_options_set_number(plain, "shift", 0));
    OK(backray_solve("shifted_ba", a, b, M, &k, 1, NULL, 0, plain, &result));
    OK(backray_result_numbers(result, "x", x, N));
    OK(backray_result_warning(result, 0, &id, &message));
    CHECK(norm(x, N) > 1e4 * size && strcmp(id, "backray:solver:diverging") == 0);
    OK(backray_result_free(result));

    OK(backray_solve("shifted_ba", a, b, M, &k, 1, NULL, 0, NULL, &result));
    OK(backray_result_numbers(result, "x", x, N));
    OK(backray_forward(a, x, N, ax, M));
    for (int i = 0; i < M; i++) ax[i] = b[i] - ax[i];
    OK(backray_back(a, ax, M, gap, N));
    for (int j = 0; j < N; j++) gap[j] -= number(result, "shift") * x[j];
    CHECK(norm(gap, N) < 1e-8 * size && norm(x, N) < size);
    OK(backray_result_free(result));
    OK(backray_options_free(plain));
    OK(backray_operator_free(a));
}

int main(int argc, char **argv) {
    (void)argv;
    eigenvalue_table(argc > 1 ? 1 : 3);
    if (argc == 1) plain_and_shifted();
    return 0;
}
