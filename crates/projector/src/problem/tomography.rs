//! The test problems of AIR Tools II (Hansen and Jørgensen, 2018), on N×N unit pixels.

use super::gallery::Phantom;
use super::generated::Generated;
use super::path::Path;
use super::{seismic, spherical};
use crate::projector::{Model, Projector};
use backray_core::geometry::{Kind, Scan, sin_cos_degrees};
use backray_core::operator::Operator;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, check};
use backray_kernels::exact::plane::{Plane, beam::Affine, entries::Track};
use backray_kernels::model::footprint::NEGLIGIBLE_SHARE;
use backray_kernels::model::line::Siddon;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

backray_core::named_enum! {
    /// A test problem.
    Tomography, "problem" {
        /// Parallel beam.
        Parallel = "paralleltomo",
        /// Fan beam with a curved detector, whose rays are evenly spaced in angle.
        FanCurved = "fancurvedtomo",
        /// Fan beam with a flat detector.
        FanLinear = "fanlineartomo",
        /// Travel times along straight rays.
        Seismic = "seismictomo",
        /// Travel times within the first Fresnel zone.
        SeismicWave = "seismicwavetomo",
        /// Integrals along circles.
        Spherical = "sphericaltomo",
    }
}

impl Tomography {
    /// The names that the problem's AIR Tools function has for [`Setup::theta`] and [`Setup::p`].
    #[doc(hidden)]
    pub fn argument_names(self) -> [&'static str; 2] {
        if self == Self::Spherical { ["angles", "numCircles"] } else { ["theta", "p"] }
    }
}

/// A test problem's parameters, named as the arguments of its AIR Tools function. None takes the default, which is
/// given in brackets.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The angles of the views, in degrees: 0:179 for parallel rays, else 0:2:358.
    pub theta: Option<Vec<f64>>,
    /// The number of rays or circles in a view (√2·N), or of seismic receivers (2N).
    pub p: Option<usize>,
    /// The distance between the outermost parallel rays, in pixels (p − 1); or for a curved fan the angle between its
    /// outermost rays, in degrees (the angle that covers the image).
    pub d: Option<f64>,
    /// The source's distance from the centre, in image widths (2).
    pub r: Option<f64>,
    /// The flat detector's width, in image widths (2.5).
    pub dw: Option<f64>,
    /// The flat detector's distance from the source, in image widths (3).
    pub sd: Option<f64>,
    /// The number of seismic sources (N).
    pub s: Option<usize>,
    /// The seismic wave's dominant frequency (10).
    pub omega: Option<f64>,
}

type Paths = Arc<dyn Fn(usize) -> Path + Send + Sync>;

/// A matrix-free test problem. [`SparseMatrix::store`](backray_core::operator::SparseMatrix::store) gives its matrix.
#[non_exhaustive]
pub struct TestProblem {
    /// The operator, with the rows of a view (or source) together.
    pub operator: Arc<dyn Operator>,
    /// The parameters that the problem uses, with the defaults filled in.
    pub setup: Setup,
    /// The phantom that goes with the problem.
    pub phantom: Phantom,
    paths: Paths,
}

impl TestProblem {
    /// The problem on an `n`×`n` image.
    pub fn new(problem: Tomography, n: usize, given: &Setup) -> Result<Self> {
        require!((1..1 << 16).contains(&n), "N", "must be from 1 to 65535, but is {n}");
        let mut setup = Setup::default();
        if let Tomography::Seismic | Tomography::SeismicWave = problem {
            let (s, p) = (count("s", &mut setup.s, given.s, n)?, count("p", &mut setup.p, given.p, 2 * n)?);
            let (m, paths): (_, Paths) = (
                check::element_count("p", &[s, p])?,
                Arc::new(move |i| seismic::source_and_receiver(n, (i / p, s), (i % p, p))),
            );
            let operator = match problem {
                Tomography::Seismic => straight_rays(n, m, paths.clone())?,
                _ => {
                    let (omega, paths) = (
                        check::positive("omega", number("omega", &mut setup.omega, given.omega, 10.0)?)?,
                        paths.clone(),
                    );
                    Arc::new(Generated::new((m, n * n), move |i, row: &mut _| {
                        seismic::append_wave(n, paths(i), omega, row)
                    })?)
                }
            };
            return Ok(Self { operator, setup, phantom: Phantom::Tectonic, paths });
        }

        let step = if problem == Tomography::Parallel { 1.0 } else { 2.0 };
        let theta = given.theta.clone().unwrap_or_else(|| (0..180).map(|i| step * f64::from(i)).collect());
        let [theta_name, p_name] = problem.argument_names();
        require!(!theta.is_empty(), theta_name, "is empty");
        check::finite(theta_name, &theta)?;
        let (p, size) =
            (count(p_name, &mut setup.p, given.p, (SQRT_2 * n as f64).round() as usize)?, n as f64);
        let m = check::element_count(p_name, &[theta.len(), p])?;
        let directions =
            Arc::new(memory::collect(theta_name, theta.iter().map(|&angle| sin_cos_degrees(angle)))?);
        // The pitch and the offset that spread the rays evenly from −span/2 to span/2; a single ray lies at span/2.
        let spacing = |span: f64| if p == 1 { (1.0, 0.5 * span) } else { (span / (p - 1) as f64, 0.0) };
        let (kind, (pitch, offset), [source, detector]) = match problem {
            Tomography::Spherical => {
                let shared = directions.clone();
                let paths: Paths = Arc::new(move |i| spherical::path(n, shared[i / p], (i % p, p)));
                let operator = Arc::new(Generated::new((m, n * n), move |i, row: &mut _| {
                    spherical::append_circle(n, directions[i / p], (i % p, p), row)
                })?);
                return Ok(Self {
                    operator,
                    setup: Setup { theta: Some(theta), ..setup },
                    phantom: Phantom::SheppLogan,
                    paths,
                });
            }
            Tomography::Parallel => {
                (Kind::Parallel, spacing(number("d", &mut setup.d, given.d, (p - 1) as f64)?), [size, 0.0])
            }
            _ => {
                let r = number("R", &mut setup.r, given.r, 2.0)?;
                require!(
                    r >= FRAC_1_SQRT_2 * (1.0 - f64::EPSILON),
                    "R",
                    "must be at least sqrt(2)/2, or the source would pass through the image"
                );
                if problem == Tomography::FanCurved {
                    let d = number(
                        "d",
                        &mut setup.d,
                        given.d,
                        2.0 * (1.0 / (2.0 * r - 1.0)).atan().to_degrees(),
                    )?;
                    require!((0.0..=180.0).contains(&d), "d", "must be from 0 to 180 degrees, but is {d}");
                    (Kind::FanCurved, spacing(d.to_radians() * size), [r * size, size])
                } else {
                    let width = number("dw", &mut setup.dw, given.dw, 2.5)? * size;
                    (
                        Kind::Fan,
                        (width / p as f64, 0.0),
                        [
                            r * size,
                            check::positive("sd", number("sd", &mut setup.sd, given.sd, 3.0)?)? * size,
                        ],
                    )
                }
            }
        };
        let paths: Paths = Arc::new(move |i| {
            let ((sin, cos), u) =
                (directions[i / p], ((i % p) as f64 - 0.5 * (p - 1) as f64) * pitch + offset);
            // The ray starts at the distance `start` from the central ray. Its direction has the components `far` along
            // the central ray and `side` across it.
            let (start, (side, far)) = match kind {
                Kind::Parallel => (u, (0.0, 1.0)),
                Kind::Fan => (0.0, (u / detector).atan().sin_cos()),
                _ => (0.0, (u / detector).sin_cos()),
            };
            let point = |side: f64, back: f64| [side * cos - back * sin, side * sin + back * cos];
            let ([x0, y0], [x1, y1]) =
                (point(start, source), point(start + 2.0 * source * side, source - 2.0 * source * far));
            [x0, y0, x1, y1]
        });
        let (grid, bins, pitch, offset) = ([n, n], [p], [pitch], [offset]);
        let scan = Scan::new(kind).grid(&grid).angles(&theta).bins(&bins).pitch(&pitch).offset(&offset);
        let scan =
            if kind.is_parallel() { scan } else { scan.source_origin(source).source_detector(detector) };
        // Rays that coincide or run backwards are refused as a geometry, but they are still lines to integrate along.
        let operator = match scan.build() {
            Ok(geometry) => Arc::new(Projector::new(geometry, Model::Line)?),
            Err(_) => straight_rays(n, m, paths.clone())?,
        };
        Ok(Self {
            operator,
            setup: Setup { theta: Some(theta), ..setup },
            phantom: Phantom::SheppLogan,
            paths,
        })
    }

    /// The path of a measurement, for drawing it, in pixels from the image's centre: two points of its ray as x, y, x,
    /// y; or for [`Tomography::Spherical`] the circle's centre and a point on it. None beyond the last measurement.
    pub fn path(&self, measurement: usize) -> Option<[f64; 4]> {
        (measurement < self.operator.shape().0).then(|| (self.paths)(measurement))
    }
}

fn count(name: &str, used: &mut Option<usize>, given: Option<usize>, default: usize) -> Result<usize> {
    check::at_least_one(name, *used.insert(given.unwrap_or(default)))
}

fn number(name: &str, used: &mut Option<f64>, given: Option<f64>, default: f64) -> Result<f64> {
    let value = *used.insert(given.unwrap_or(default));
    require!(value.abs() <= 1e15, name, "must be finite, and at most 1e15 in size");
    Ok(value)
}

/// The operator of the line model for `m` arbitrary straight rays through an `n`×`n` image.
fn straight_rays(n: usize, m: usize, paths: Paths) -> Result<Arc<dyn Operator>> {
    let plane = Plane::new(&Scan::new(Kind::Parallel).grid(&[n, n]).angles(&[0.0]).bins(&[1]).build()?)?;
    let row = move |i, row: &mut _| {
        let [x0, y0, x1, y1] = paths(i);
        let ray = Affine { gradient: [x1 - x0, y1 - y0], at_centre: (x1 - x0) * y0 - (y1 - y0) * x0 };
        Track::new::<Siddon>(&plane, ray).append_row::<Siddon>(&plane, NEGLIGIBLE_SHARE, row)
    };
    Ok(Arc::new(Generated::new((m, n * n), row)?))
}
