/* A forked child computes what its parent does, whatever the parent's other threads were doing. */
#define _POSIX_C_SOURCE 200809L
#include "check.h"
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIZE = 96, VIEWS = 90, BINS = 90, PIXELS = SIZE * SIZE, RAYS = VIEWS * BINS };

static backray_operator *scan, *tiny_scan;
static double image[PIXELS], expected[RAYS];
static atomic_bool finished;

/* Large enough to be shared among threads. */
static void product(void) {
    double data[RAYS];
    OK(backray_forward(scan, image, PIXELS, data, RAYS));
    CHECK(memcmp(data, expected, sizeof data) == 0);
}

/* Much of this is taking the operator's work space and putting it back. */
static void tiny_product(void) {
    double data[1];
    OK(backray_forward(tiny_scan, image, 1, data, 1));
}

/* Nearly all of this is under the pool's lock. */
static void count_threads(void) { CHECK(backray_threads() >= 2); }

static void replace_pool(void) {
    OK(backray_set_threads(backray_threads() == 2 ? 3 : 2));
    product();
}

typedef void (*task)(void);

static void *repeat(void *work) {
    while (!finished) (*(task *)work)();
    return NULL;
}

static void in_child(task work) {
    int status = 0;
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(120); /* Turns a hang into a failure. */
        work();
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

static void both_products(void) {
    tiny_product();
    product();
}

static void product_here_and_in_child(void) {
    product();
    in_child(product);
}

int main(void) {
    scan = unmatched_pair(SIZE, VIEWS, BINS);
    tiny_scan = unmatched_pair(1, 1, 1);
    for (int j = 0; j < PIXELS; j++) image[j] = sin(j);
    OK(backray_set_threads(3));
    OK(backray_forward(scan, image, PIXELS, expected, RAYS));

    in_child(product);
    in_child(replace_pool);
    in_child(product_here_and_in_child);

    task meanwhile[] = {product, tiny_product, count_threads, replace_pool};
    for (size_t i = 0; i < sizeof meanwhile / sizeof *meanwhile; i++) {
        pthread_t other;
        finished = 0;
        CHECK(pthread_create(&other, NULL, repeat, &meanwhile[i]) == 0);
        for (int turn = 0; turn < 50; turn++) in_child(both_products);
        finished = 1;
        CHECK(pthread_join(other, NULL) == 0);
    }

    product();
    OK(backray_operator_free(scan));
    OK(backray_operator_free(tiny_scan));
    return 0;
}
