//! Test problems, phantoms and noise.

use super::call::on_operator;
use super::geometry::backray_geometry;
use super::operator::{backray_operator, operator};
use super::options::backray_options;
use super::pointer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use crate::problem::{self, Distribution, Noise, PhantomSettings, Setup, TestProblem, Tomography};
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::with_fields;
use backray_core::{Error, Precision, Real, Result, check};
use std::ffi::c_char;

fn test_problem(options: &Reader<'_>, problem: Tomography) -> Result<TestProblem> {
    let [theta, p] = problem.argument_names();
    let setup = with_fields!(Setup {
        theta: options.numbers(theta)?.map(|angles| memory::converted(theta, angles)).transpose()?,
        p: options.count(p)?,
        d: options.number("d")?,
        r: options.number("R")?,
        dw: options.number("dw")?,
        sd: options.number("sd")?,
        s: options.count("s")?,
        omega: options.number("omega")?,
        ..Setup::default()
    });
    let n = options.needed("N", Reader::count)?;
    options.finish()?;
    TestProblem::new(problem, n, &setup)
}

/// Makes the matrix-free operator of one of AIR Tools' test problems, such as "paralleltomo".
///
/// Options: N, and as the problem takes them theta, p, d, R, dw, sd, s, omega, angles, numCircles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_test_problem(
    name: *const c_char,
    options: *const backray_options,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let options = Reader::new(options)?;
        let problem = test_problem(&options, pointer::text("name", name)?.parse()?)?;
        Ok(backray_operator::new(problem.operator))
    }))
}

/// Describes the test problem that `backray_test_problem` makes from this name and these options.
///
/// Result: the problem's options with their defaults filled in, and phantom, the name of its image. With the flag
/// "paths" also paths: for each row of the matrix, two points of its ray, or its circle's centre and a point on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_test_problem_describe(
    name: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let options = Reader::new(options)?;
        let kind: Tomography = pointer::text("name", name)?.parse()?;
        let wants_paths = options.flag("paths")?;
        let problem = test_problem(&options, kind)?;
        let (m, _) = problem.operator.shape();
        let rows = if wants_paths { m } else { 0 };
        let paths = memory::collect("paths", (0..rows).map(|i| problem.path(i).unwrap_or_default()))?;
        let [theta_name, p_name] = kind.argument_names();
        let Setup { theta, p, d, r, dw, sd, s, omega, .. } = problem.setup;
        Ok(backray_result::default()
            .text("phantom", problem.phantom.name())
            .matrix("paths", paths.into_flattened(), rows)
            .vector(theta_name, theta.unwrap_or_default())
            .number(p_name, p.map(|p| p as f64))
            .number("d", d)
            .number("R", r)
            .number("dw", dw)
            .number("sd", sd)
            .number("s", s.map(|s| s as f64))
            .number("omega", omega)
            .without_empty_fields())
    }))
}

/// Makes the N x N image of one of AIR Tools' phantoms, such as "shepplogan".
///
/// Options: N, count, variation, share, power, and seed or draw: a function that fills its output with uniform
/// (input 0) or normal (input 1) numbers. Result: x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_phantom(
    name: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let options = Reader::new(options)?;
        let draw = options.function("draw")?.map(|draw| {
            move |kind: Distribution, values: &mut [f64]| draw.call("draw", &[f64::from(kind as u8)], values)
        });
        let settings = with_fields!(PhantomSettings {
            count: options.count("count")?,
            variation: options.number("variation")?,
            seed: options.seed()?,
            share: options.number("share")?,
            power: options.number("power")?,
            draw: draw.as_ref().map(|draw| draw as _),
            ..PhantomSettings::default()
        });
        let n = options.needed("N", Reader::count)?;
        options.finish()?;
        let x = problem::phantom(pointer::text("name", name)?.parse()?, n, &settings)?;
        Ok(backray_result::default().matrix("x", x, n))
    }))
}

fn of_ellipsoids<T: Real>(
    geometry: &Geometry,
    ellipsoids: &[[f64; 8]],
    project: bool,
) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    Ok(if project {
        backray_result::default().vector("b", problem::project_ellipsoids::<T>(geometry, ellipsoids)?)
    } else {
        backray_result::default().vector("x", problem::sample_ellipsoids::<T>(geometry, ellipsoids)?)
    })
}

/// Samples the Shepp-Logan head phantom on a geometry's grid, in 2D or 3D, or computes its exact line integrals.
///
/// Options: ellipsoids (8 numbers each, for another phantom than the head), precision, and project (1 for the line
/// integrals in place of the image). Result: the image x, or the line integrals b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_shepp_logan(
    geometry: *const backray_geometry,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let geometry = &pointer::handle("geometry", geometry)?.geometry;
        let options = Reader::new(options)?;
        let (ellipsoids, rest) =
            options.numbers("ellipsoids")?.unwrap_or(problem::HEAD.as_flattened()).as_chunks();
        require!(rest.is_empty(), "ellipsoids", "needs 8 numbers for each");
        let project = options.flag("project")?;
        let precision = options.named("precision")?.unwrap_or_default();
        options.finish()?;
        match precision {
            Precision::Single => of_ellipsoids::<f32>(geometry, ellipsoids, project),
            _ => of_ellipsoids::<f64>(geometry, ellipsoids, project),
        }
    }))
}

/// Makes a small dense test problem whose back matrix B is not the transpose of A.
///
/// Options, with their defaults: n (the size, 64), smallest (A's smallest singular value, 1e-4), mismatch (the 2-norm
/// of B minus A's transpose, 0.05), and seed. Result: A, B, x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_dense_problem(
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let options = Reader::new(options)?;
        let n = options.count("n")?.unwrap_or(64);
        let seed = options.seed()?;
        let smallest = options.number("smallest")?.unwrap_or(1e-4);
        let mismatch = options.number("mismatch")?.unwrap_or(0.05);
        options.finish()?;
        let problem = problem::dense_problem(n, smallest, mismatch, seed)?;
        Ok(backray_result::default()
            .matrix("A", problem.a, n)
            .matrix("B", problem.back, n)
            .vector("x", problem.x))
    }))
}

/// Makes a noisy copy of the data `b`.
///
/// Options: either level (Gaussian noise, as a fraction of the norm of `b`) or dose (Poisson noise, as the mean number
/// of photons of an unobstructed ray); and seed. Result: b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_add_noise(
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let options = Reader::new(options)?;
        let level = options.number("level")?;
        let dose = options.number("dose")?;
        let noise = match (level, dose) {
            (Some(level), None) => Noise::Gaussian(level),
            (None, Some(dose)) => Noise::Poisson(dose),
            _ => return Err(Error::invalid("level", "either it or dose must be given")),
        };
        let seed = options.seed()?;
        options.finish()?;
        let noisy = problem::add_noise(pointer::slice("b", b, b_length)?, noise, seed)?;
        Ok(backray_result::default().vector("b", noisy))
    }))
}

/// Makes a simple unmatched backprojector: the sparse transpose of A without its smallest nonzeros, of which the
/// fraction `share` is dropped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_thresholded_transpose(
    a: *const backray_operator,
    share: f64,
    back: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("back", back, || {
        problem::thresholded_transpose(operator(a)?, share).map(backray_operator::concrete)
    }))
}

/// Finds the rows of A that AIR Tools' purge_rows keeps: those with more nonzeros than the option count (default 0).
/// Result: rows, their indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_rows_to_keep(
    a: *const backray_operator,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_operator(a, options, result, |a, options| {
        let count = check::non_negative("count", options.number("count")?.unwrap_or(0.0))? as usize;
        options.finish()?;
        backray_result::default().counts("rows", &problem::rows_to_keep(a, count)?)
    }))
}
