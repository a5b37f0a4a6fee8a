/* Backray on MPI. These functions are in a library built with `make FEATURES=mpi`. BSD-3-Clause.
 *
 * A distributed operator goes to backray_forward, backray_back, backray_solve, backray_leftmost_eig and
 * backray_diagnose like any other. Every rank makes the same calls with the same options, from one thread, and
 * passes only its own part of each image and of the data. An error or a cancel on one rank is returned on all.
 * The exception is a NULL or wrong operator or communicator, through which a rank cannot reach the others.
 */
#ifndef BACKRAY_MPI_H
#define BACKRAY_MPI_H

#include <mpi.h>

#include "backray.h"

#ifdef __cplusplus
extern "C" {
#endif

/** backray_mpi_projector, with the communicator as MPI_Comm_c2f gives it. */
backray_status backray_mpi_projector_fortran(int32_t communicator, const backray_geometry *geometry, const char *model,
                                             const char *back, backray_operator **a);

/**
 * Makes this rank's share of a 3D projector, as backray_projector does the whole. It is collective, and so is
 * freeing the operator, which works on a duplicate of the communicator. Its size is that of the share.
 */
static inline backray_status backray_mpi_projector(MPI_Comm communicator, const backray_geometry *geometry,
                                                   const char *model, const char *back, backray_operator **a) {
    int is_running = 0;
    MPI_Initialized(&is_running);
    return backray_mpi_projector_fortran(is_running ? MPI_Comm_c2f(communicator) : 0, geometry, model, back, a);
}

/** This rank's part of the volume: `count` whole slices from `first` on. */
backray_status backray_mpi_slices(const backray_operator *a, size_t *first, size_t *count);

/** Its part of the data: of each view in turn, `count[view]` whole detector rows from `first[view]` on. */
backray_status backray_mpi_rows(const backray_operator *a, size_t *first, size_t *count, size_t views);

/** The number of values that this rank sends in one forward and one back product together. */
backray_status backray_mpi_traffic(const backray_operator *a, size_t *values);

#ifdef __cplusplus
}
#endif

#endif /* BACKRAY_MPI_H */
