//! Algebraic iterative reconstruction for tomography, with fast CPU projectors.
//!
//! Describe a scan with [`geometry::Scan`], make its [`projector::Projector`], and give that to [`solver::solve`].
//! Solvers know a problem only as an [`operator::Operator`], so stored matrices, callbacks and unmatched pairs serve
//! as well. Everything computes in `f32` or `f64`, as the data are.
//!
//! ```
//! use backray::geometry::{Kind, Scan};
//! use backray::problem::{HEAD, project_ellipsoids};
//! use backray::projector::{Model, Projector};
//! use backray::solver::{Method, Options, solve};
//!
//! let angles: Vec<f64> = (0..90).map(|view| 2.0 * f64::from(view)).collect();
//! let geometry = Scan::new(Kind::Parallel).grid(&[64, 64]).angles(&angles).bins(&[92]).build()?;
//! let b: Vec<f32> = project_ellipsoids(&geometry, &HEAD)?;
//! let a = Projector::new(geometry, Model::Joseph)?;
//!
//! let solution = solve(Method::Cgls, &a, &b, &[20], None, &Options::default())?;
//! let image = ndarray::ArrayView2::from_shape(ndarray::ShapeBuilder::f((64, 64)), solution.last()).unwrap();
//! assert!((image[[44, 32]] - 0.2).abs() < 0.05);
//! # Ok::<(), backray::Error>(())
//! ```

mod ffi;

pub use backray_core::{Buffers, Error, Precision, Real, Result, Warning};
pub use ndarray;

/// What a pair will do: its diagnosis, its fixed points, and bounds on its errors.
///
/// [`analysis::diagnose`] and [`analysis::split_error`] work at any size. The rest form dense matrices, and are for
/// small problems.
pub mod analysis {
    pub use backray_solver::noise_error::{ErrorSplit, NoiseBound, NoiseTheorem, noise_bound, split_error};
    pub use backray_spectrum::analysis::{
        FixedPoint, Perturbation, Perturbed, Report, diagnose, fixed_point, perturbation_bound,
        regularization_bound,
    };
}

/// Filtered backprojection.
pub mod analytic {
    pub use backray_projector::analytic::{
        FbpOptions, Filter, Reconstruction, ViewSource, fbp, fbp_by_views, fbp_of_version_1, fbp_with,
        fbp_with_operator,
    };
}

/// A 3D projector spread over MPI ranks, for volumes that outgrow one machine. It needs the feature `mpi`.
///
/// Each rank holds a slab of slices, and of each view the detector rows behind that slab. A slab's shadow reaches a
/// little into its neighbours' rows, and only those rows are exchanged. Every rank makes the same calls, each with
/// its own part of the vectors; an error on one is returned on all.
#[cfg(feature = "mpi")]
pub mod distributed {
    pub use backray_projector::distributed::{Communicator, Distributed, Part};
}

/// Reading images and scans from a scanner's files, and writing volumes.
///
/// ```
/// use backray::files::{Selection, VoxelSize, read_images, write_volume};
///
/// let folder = tempfile::tempdir().unwrap();
/// let file = folder.path().join("volume.tif");
/// write_volume(&file, &[1.0f32, 2.0, 3.0, 4.0, 5.0, 6.0], [2, 3, 1], VoxelSize::default())?;
///
/// // A file holds an image row by row.
/// let images = read_images(&file, &Selection::default())?;
/// assert_eq!((images.size, images.data), ([3, 2, 1], vec![1.0, 3.0, 5.0, 2.0, 4.0, 6.0]));
/// # Ok::<(), backray::Error>(())
/// ```
#[cfg(feature = "files")]
pub mod files {
    pub use backray_files::{
        Angles, ImageSeries, Images, Measurement, OpenScan, Origin, Reference, ScanInfo, ScanOptions,
        Selection, Unit, VolumeWriter, VoxelSize, read_images, read_scan, write_volume,
    };
}

/// Grids and scans. Every named scan reduces to one [`geometry::View`] of source and detector vectors for each view.
///
/// An image is `rows × cols`, column-major, with row 0 at the top; x points right and y up. A volume adds
/// slices, along z, which is the rotation axis. The grid's centre is by default the origin. Data is
/// `bins × detector rows × views`. Angles are in degrees, and lengths in any one unit.
///
/// ```
/// use backray::geometry::{Kind, Scan};
///
/// let angles: Vec<f64> = (0..120).map(|i| 3.0 * i as f64).collect();
/// let scan = Scan::new(Kind::Fan).grid(&[256, 256]).pixel(&[0.16]).angles(&angles).bins(&[328]);
/// let geometry = scan.pitch(&[0.35]).source_origin(110.0).source_detector(300.0).build()?;
/// assert_eq!(geometry.shape(), (328 * 120, 256 * 256));
/// # Ok::<(), backray::Error>(())
/// ```
pub mod geometry {
    pub use backray_core::geometry::{Geometry, Grid, Kind, Orbit, Scan, View};
}

/// Linear operators: all that a solver knows of a problem.
///
/// An operator is a pair: an m×n forward matrix A and an n×m back matrix B, which is Aᵀ when the pair is
/// *matched*. [`operator::Products`] applies them to vectors, and [`operator::Arrays`] to `ndarray` views.
///
/// ```
/// use backray::geometry::{Kind, Scan};
/// use backray::ndarray::array;
/// use backray::operator::{Arrays, Direction};
/// use backray::projector::{Model, Projector};
///
/// let geometry = Scan::new(Kind::Parallel).grid(&[2, 3]).bins(&[3]).angles(&[0.0]).build()?;
/// let image = array![[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]];
/// let sums = Projector::new(geometry, Model::Line)?.times_array(Direction::Forward, &image)?;
/// assert_eq!(sums, array![[11.0], [22.0], [33.0]].into_dyn());
/// # Ok::<(), backray::Error>(())
/// ```
///
/// An [`operator::Combination`] is a formula of operators, such as the stack \[A; λL\] of Tikhonov's method:
///
/// ```
/// use backray::operator::{Axis, Combination, DenseMatrix, Direction, Products};
/// use std::sync::Arc;
///
/// let a = Arc::new(DenseMatrix::new((1, 2), vec![1.0, 2.0])?);
/// let l = Arc::new(DenseMatrix::new((1, 2), vec![1.0, -1.0])?);
/// let tikhonov = Combination::stack(Axis::Row, vec![a, Arc::new(Combination::multiple(l, 0.5)?)])?;
/// assert_eq!(tikhonov.times(Direction::Forward, &[3.0, 1.0])?, [5.0, 1.0]);
/// # Ok::<(), backray::Error>(())
/// ```
pub mod operator {
    pub use backray_core::operator::capability;
    pub use backray_core::operator::{
        Arrays, Axis, Banded, Callbacks, Collective, Combination, DenseMatrix, Direction, Line, LineBuffer,
        Operator, Pair, Pairing, Products, Quotient, Reduction, SparseMatrix, Transposed, Update, UpdateRule,
    };
    pub use backray_spectrum::{Weight, Weighting, Weights};
}

/// From a scan to a volume in one call. It decides which of the public steps to take, and in what pieces.
///
/// ```no_run
/// use backray::files::{OpenScan, ScanOptions};
/// use backray::pipeline::{Options, reconstruct};
///
/// let scan = OpenScan::open("scan.xtekct".as_ref(), &ScanOptions::default())?;
/// let mut options = Options::default();
/// options.output = Some("volume.tif".as_ref());
/// println!("{}", reconstruct(&scan, &options)?.summary.join("\n"));
/// # Ok::<(), backray::Error>(())
/// ```
#[cfg(feature = "files")]
pub mod pipeline {
    pub use backray_scan::pipeline::{Algorithm, Options, Step, Volume, reconstruct};
}

/// From raw counts to line integrals, and to the geometry that fits them.
pub mod prepare {
    pub use backray_scan::prepare::{
        CalibrateOptions, Calibration, LEAST_TRANSMISSION, NormalizeOptions, Normalized, OffsetEstimate,
        StripeOptions, calibrate, estimate_offset, find_offset, normalize, normalize_with, remove_stripes,
        remove_stripes_with, subtract_air,
    };
}

/// Test problems, phantoms and noise.
pub mod problem {
    pub use backray_projector::problem::{
        Distribution, Ellipsoid, HEAD, Noise, Phantom, PhantomSettings, Setup, TestProblem, Tomography,
        add_noise, phantom, project_ellipsoids, rows_to_keep, sample_ellipsoids, thresholded_transpose,
    };
    pub use backray_spectrum::analysis::{DenseProblem, dense_problem};
}

/// Matrix-free projectors. Every model has its exact transpose, and any two models make a pair.
///
/// ```
/// use backray::geometry::{Kind, Scan};
/// use backray::operator::Products;
/// use backray::projector::{Model, Projector};
///
/// let geometry = Scan::new(Kind::Parallel).grid(&[2, 2]).bins(&[2]).angles(&[0.0]).build()?;
/// let mut sums = [0.0; 2];
/// Projector::new(geometry, Model::Line)?.forward(&[1.0, 2.0, 3.0, 4.0], &mut sums)?;
/// assert_eq!(sums, [3.0, 7.0]);
/// # Ok::<(), backray::Error>(())
/// ```
pub mod projector {
    pub use backray_projector::projector::{Model, Projector, Simd};
}

/// What every computation runs on: threads, interruption, memory and random numbers.
pub mod runtime {
    pub use backray_core::runtime::{MAX_THREADS, set_interrupt_check, set_threads, threads};
}

/// Iterative methods. Each is one *step*; a shared driver saves iterates, stops, and keeps the history.
///
/// ```
/// use backray::operator::DenseMatrix;
/// use backray::solver::{Method, Options, solve};
///
/// let a = DenseMatrix::new((2, 2), vec![2.0, 1.0, 1.0, 3.0])?;
/// let mut options = Options::default();
/// options.lbound = Some(&[0.0]);
/// let solution = solve(Method::Kaczmarz, &a, &[4.0_f64, 7.0], &[60], None, &options)?;
/// assert!((solution.last()[1] - 2.0).abs() < 1e-9);
/// # Ok::<(), backray::Error>(())
/// ```
pub mod solver {
    pub use backray_solver::{
        Blocks, Margin, Method, Options, Order, Progress, Relaxation, Shift, Solution, Stop, StopRule,
        TrainedRule, solve, solve_array, train_dpme, train_relaxpar, version_1,
    };
}

/// Eigenvalues of BA, or of D·B·M·A, from products alone (Dong, Hansen, Hochstenbach and Riis, 2019).
///
/// ```
/// use backray::operator::{DenseMatrix, Pair};
/// use backray::spectrum::{Options, leftmost_eig};
/// use std::sync::Arc;
///
/// let a = DenseMatrix::new((2, 2), vec![1.0, 0.0, 0.0, 1.0])?;
/// let b = DenseMatrix::new((2, 2), vec![3.0, 0.0, 1.0, -0.5])?;
/// let estimate = leftmost_eig(&Pair::new(Arc::new(a), Arc::new(b))?, &Options::default())?;
/// assert!(estimate.converged && (estimate.lambda.re + 0.5).abs() < 1e-12);
/// # Ok::<(), backray::Error>(())
/// ```
pub mod spectrum {
    pub use backray_spectrum::eigenvalues::{Complex64, Estimate, Method, Options, leftmost_eig, norm};
}
