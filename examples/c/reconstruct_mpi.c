/* Reconstructs a circular cone-beam scan on MPI ranks, from raw floats to raw floats.
 *
 *     mpicc reconstruct_mpi.c $(pkg-config --cflags --libs backray) -o reconstruct_mpi
 *     mpirun -n 4 ./reconstruct_mpi projections.raw volume.raw sart 20 256 360 384 1.5 512 768
 *
 * The numbers are: iterations; the side of the cubic grid of unit voxels; views over 360 degrees; the side of the
 * square detector, in bins; its pitch; source_origin; source_detector. The projections are line integrals, as
 * bins x rows x views. Each rank reads and writes only its own part, and the volume gets its name when it is whole.
 */
#define _XOPEN_SOURCE 700
#include <backray_mpi.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static int rank, is_writing;
static char partial[4096];

/* Ends the program on all ranks if any has a problem. */
static void settle(const char *what, const char *problem) {
    int own = problem == NULL ? -1 : rank, last;
    MPI_Allreduce(&own, &last, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (last < 0) return;
    if (rank == last) fprintf(stderr, "%s: %s\n", what, problem);
    if (is_writing) unlink(partial);
    MPI_Finalize();
    exit(1);
}

static void check(backray_status status) { settle("backray", status == BACKRAY_OK ? NULL : backray_last_error()); }

static void check_file(const char *name, int is_fine) { settle(name, is_fine ? NULL : strerror(errno)); }

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    settle("memory", memory == NULL ? "there is not enough" : NULL);
    return memory;
}

/* Reads or writes `count` floats, starting at the float number `first` of the file. */
static int transfer(int file, int writes, float *values, size_t count, size_t first) {
    for (size_t done = 0, bytes = count * sizeof(float); done < bytes;) {
        char *at = (char *)values + done;
        const off_t place = (off_t)(first * sizeof(float) + done);
        const ssize_t moved = writes ? pwrite(file, at, bytes - done, place) : pread(file, at, bytes - done, place);
        if (moved <= 0) return 0;
        done += (size_t)moved;
    }
    return 1;
}

static backray_operator *make_projector(const double numbers[6]) {
    const size_t views = (size_t)numbers[1];
    const double grid[3] = {numbers[0], numbers[0], numbers[0]}, bins[2] = {numbers[2], numbers[2]};
    double *angles = allocate(views, sizeof(double));
    backray_options *scan;
    backray_geometry *geometry;
    backray_operator *a;
    for (size_t view = 0; view < views; view++) angles[view] = 360.0 * (double)view / (double)views;
    check(backray_options_new(&scan));
    check(backray_options_set_numbers(scan, "grid", grid, 3));
    check(backray_options_set_numbers(scan, "angles", angles, views));
    check(backray_options_set_numbers(scan, "bins", bins, 2));
    check(backray_options_set_number(scan, "pitch", numbers[3]));
    check(backray_options_set_number(scan, "source_origin", numbers[4]));
    check(backray_options_set_number(scan, "source_detector", numbers[5]));
    check(backray_geometry_new("cone", scan, &geometry));
    check(backray_mpi_projector(MPI_COMM_WORLD, geometry, "joseph", NULL, &a));
    backray_geometry_free(geometry);
    backray_options_free(scan);
    free(angles);
    return a;
}

static float *read_part(const char *name, const backray_operator *a, size_t length, size_t views, size_t bins) {
    size_t *first = allocate(views, sizeof(size_t)), *count = allocate(views, sizeof(size_t));
    float *b = allocate(length, sizeof(float)), *next = b;
    struct stat about;
    int file = open(name, O_RDONLY), is_fine = 1;
    check_file(name, file >= 0 && fstat(file, &about) == 0);
    settle(name,
           (size_t)about.st_size == views * bins * bins * sizeof(float) ? NULL : "its size does not fit the scan");
    check(backray_mpi_rows(a, first, count, views));
    for (size_t view = 0; view < views && is_fine; next += count[view++] * bins) {
        is_fine = transfer(file, 0, next, count[view] * bins, (view * bins + first[view]) * bins);
    }
    check_file(name, is_fine);
    close(file);
    free(first);
    free(count);
    return b;
}

/* Opened before the work starts, so that a place that cannot be written costs nothing. */
static int open_partial(const char *name) {
    int file = -1;
    if (rank == 0 && snprintf(partial, sizeof partial, "%s.partial-%ld", name, (long)getpid()) < (int)sizeof partial) {
        file = open(partial, O_WRONLY | O_CREAT | O_EXCL, 0666);
        is_writing = file >= 0;
    }
    check_file(name, rank > 0 || file >= 0);
    MPI_Bcast(partial, sizeof partial, MPI_CHAR, 0, MPI_COMM_WORLD);
    if (rank > 0) file = open(partial, O_WRONLY);
    check_file(partial, file >= 0);
    return file;
}

static void report(const backray_operator *a, const backray_result *result) {
    struct rusage usage;
    size_t values;
    double own[2], most[2], seconds;
    check(backray_mpi_traffic(a, &values));
    check(backray_result_number(result, "timetaken", &seconds));
    getrusage(RUSAGE_SELF, &usage);
    own[0] = (double)usage.ru_maxrss * 1024e-6;
    own[1] = (double)(values * sizeof(float)) * 1e-6;
    MPI_Reduce(own, most, 2, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    if (rank == 0)
        printf("%.2f s; a rank holds at most %.0f MB, and sends at most %.1f MB an iteration\n", seconds, most[0],
               most[1]);
}

int main(int argc, char **argv) {
    double numbers[7];
    size_t m, n, first, slices;
    backray_result *result;
    int threading, is_usable = argc == 11;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    for (int i = 0; i < 7 && is_usable; i++) {
        char *end;
        numbers[i] = strtod(argv[4 + i], &end);
        is_usable = *end == '\0' && numbers[i] > 0 && numbers[i] < 1e9;
    }
    settle("usage", is_usable
                        ? NULL
                        : "PROJECTIONS VOLUME METHOD ITERATIONS SIZE VIEWS BINS PITCH SOURCE_ORIGIN SOURCE_DETECTOR");

    const size_t iterations = (size_t)numbers[0];
    backray_operator *a = make_projector(numbers + 1);
    check(backray_operator_size(a, &m, &n));
    check(backray_mpi_slices(a, &first, &slices));
    float *b = read_part(argv[1], a, m, (size_t)numbers[2], (size_t)numbers[3]);
    const int file = open_partial(argv[2]);
    check(backray_solve_f32(argv[3], a, b, m, &iterations, 1, NULL, 0, NULL, &result));
    free(b);

    float *x = allocate(n, sizeof(float));
    check(backray_result_numbers_f32(result, "x", x, n));
    check_file(partial, transfer(file, 1, x, n, first * (n / slices)) && fsync(file) == 0 && close(file) == 0);
    check_file(argv[2], rank > 0 || rename(partial, argv[2]) == 0);
    report(a, result);
    free(x);
    backray_result_free(result);
    backray_operator_free(a);
    MPI_Finalize();
    return 0;
}
