/* Callbacks that work, fail, cancel and call the library again; and one operator on many threads. */
#include <pthread.h>

#include "check.h"

enum { M = 12 * 10, N = 16 * 16, THREADS = 6 };

static backray_operator *projector;
static double b[M], expected[N];
static int calls_left;
static const size_t k = 5;

static int forward(void *user, const double *x, size_t n, double *y, size_t m) {
    return calls_left-- == 0 ? 42 : backray_forward(user, x, n, y, m);
}

static int back(void *user, const double *y, size_t m, double *x, size_t n) { return backray_back(user, y, m, x, n); }

static int forward_f32(void *user, const float *x, size_t n, float *y, size_t m) {
    return backray_forward_f32(user, x, n, y, m);
}

static int back_f32(void *user, const float *y, size_t m, float *x, size_t n) {
    return backray_back_f32(user, y, m, x, n);
}

static int stop_at_three(void *code, size_t iteration, const double *x, size_t n, int *stop) {
    CHECK(x != NULL && n == N);
    *stop = iteration == 3;
    return *(int *)code;
}

static int always(void *user) { return user == NULL; }

/* The largest difference of SART's result from the expected one. */
static double sart_error(const backray_operator *a, double *x) {
    backray_result *result = NULL;
    double largest = 0;
    OK(backray_solve("sart", a, b, M, &k, 1, NULL, 0, NULL, &result));
    OK(backray_result_numbers(result, "x", x, N));
    OK(backray_result_free(result));
    for (int j = 0; j < N; j++) largest = fmax(largest, fabs(x[j] - expected[j]));
    return largest;
}

static void *solve_often(void *a) {
    double x[N];
    CHECK(backray_last_error()[0] == '\0');
    for (int i = 0; i < 5; i++) CHECK(sart_error(a, x) < 1e-12);
    REFUSED("x", backray_forward(a, x, 1, x, M));
    return NULL;
}

static void on_many_threads(backray_operator *a) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, solve_often, a) == 0);
    for (int i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

int main(void) {
    backray_operator *functions = NULL, *single = NULL, *stored[2] = {NULL, NULL}, *pair = NULL;
    backray_options *options = NULL;
    backray_result *result = NULL;
    double x[2 * N] = {0}, y[2 * M] = {7};
    const size_t endless = (size_t)1 << 40;
    int code = 0;
    projector = unmatched_pair(16, 12, 10);
    for (int i = 0; i < M; i++) b[i] = 2 + sin(i);
    sart_error(projector, expected);

    OK(backray_operator_functions(M, N, forward, back, projector, BACKRAY_UNMATCHED, &functions));
    OK(backray_operator_functions_f32(M, N, forward_f32, back_f32, projector, BACKRAY_UNMATCHED, &single));
    calls_left = 1000;
    CHECK(sart_error(functions, x) == 0 && sart_error(single, x) < 1e-5);

    calls_left = 3;
    CHECK(backray_solve("sart", functions, b, M, &k, 1, NULL, 0, NULL, &result) == BACKRAY_CALLBACK_FAILED);
    CHECK(result == NULL && strstr(backray_last_error(), "code 42") != NULL);
    calls_left = 1;
    CHECK(backray_forward(functions, x, 2 * N, y, 2 * M) == BACKRAY_CALLBACK_FAILED && y[0] == 7);

    OK(backray_options_new(&options));
    OK(backray_options_set_callback(options, stop_at_three, &code));
    OK(backray_solve("kaczmarz", projector, b, M, &k, 1, NULL, 0, options, &result));
    CHECK(number(result, "finaliter") == 3);
    OK(backray_result_free(result));
    code = 1;
    CHECK(backray_solve("cgls", projector, b, M, &k, 1, NULL, 0, options, &result) == BACKRAY_CALLBACK_FAILED);

    OK(backray_set_interrupt(always, NULL));
    CHECK(backray_solve("sart", projector, b, M, &endless, 1, NULL, 0, NULL, &result) == BACKRAY_CANCELLED);
    OK(backray_set_interrupt(NULL, NULL));

    OK(backray_operator_store(projector, BACKRAY_FORWARD, &stored[0]));
    OK(backray_operator_store(projector, BACKRAY_BACK, &stored[1]));
    OK(backray_operator_pair(stored[0], stored[1], &pair));
    OK(backray_operator_free(stored[0]));
    OK(backray_operator_free(stored[1]));
    on_many_threads(projector);
    on_many_threads(pair);

    OK(backray_options_free(options));
    OK(backray_operator_free(pair));
    OK(backray_operator_free(single));
    OK(backray_operator_free(functions));
    OK(backray_operator_free(projector));
    return 0;
}
