//! Filtered backprojection in physical units, for parallel rays, a fan, and a cone (Feldkamp, Davis and Kress, 1984).

use super::filter::Filter;
use super::filtering::{Filtered, Filtering};
use super::redundancy::{MISSING_ANGLES, Redundancy};
use super::shadow::Shadow;
use super::square::SquareScan;
use super::truncation::{self, Outline};
use backray_core::geometry::Geometry;
use backray_core::operator::Products;
use backray_core::require;
use backray_core::runtime::memory::{self, Spares};
use backray_core::runtime::parallel;
use backray_core::{Error, Real, Result, Warning, check};
use std::ops::Range;

/// The options of [`fbp_with`]. Start from `FbpOptions::default()` and set fields.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct FbpOptions {
    /// The window on the ramp.
    pub filter: Filter,
    /// Cuts the filter off at what the grid can show, and averages the rows that share a slice. Otherwise a grid
    /// that is coarser than the detector has all the noise of a fine one.
    pub smooth: bool,
    /// For parallel rays: backprojects by the Fourier slice theorem, with this
    /// [tolerance](crate::projector::Projector::with_tolerance). That is far faster on large grids.
    pub fourier: Option<f64>,
}

/// The result of [`fbp_with`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reconstruction<T> {
    /// The images or volumes, end to end.
    pub x: Vec<T>,
    /// Why the image cannot be right, if it cannot.
    pub warnings: Vec<Warning>,
}

/// Filtered backprojection as by [`fbp_with`], for callers that take no warnings. So it refuses a scan that lacks a range
/// of angles, since the image's values would be too low.
pub fn fbp<T: Real>(geometry: &Geometry, b: &[T], filter: Filter) -> Result<Vec<T>> {
    let Reconstruction { x, warnings } =
        fbp_with(geometry, b, &FbpOptions { filter, ..FbpOptions::default() })?;
    match warnings.iter().find(|warning| warning.id == MISSING_ANGLES) {
        Some(warning) => Err(Error::invalid("A", warning.message.trim_start_matches("A: "))),
        None => Ok(x),
    }
}

/// Reconstructs an image or a volume from line integrals, or several from data that lie end to end. The scan must be
/// nearly circular, with the rotation axis on the detector.
#[inline(never)]
pub fn fbp_with<T: Real>(geometry: &Geometry, b: &[T], options: &FbpOptions) -> Result<Reconstruction<T>> {
    let (m, n) = geometry.shape();
    require!(
        !b.is_empty() && b.len().is_multiple_of(m),
        "b",
        "has {} values, but {m} are needed for each image",
        b.len()
    );
    check::finite("b", b)?;
    let images = b.len() / m;
    let mut x = memory::zeros("the image", check::element_count("b", &[n, images])?)?;

    let plan = Plan::new(geometry)?;
    let Some(filtering) = plan.filtering(options)? else {
        return Ok(Reconstruction { x, warnings: plan.warnings(&[])? });
    };
    let each = geometry.bins_per_view();
    let views = &plan.scan.views;
    let Filtered { values, outlines } = filtering.apply(b.len() / each, |i, values, outlines| {
        filtering.filter_view(i % views.len(), &b[i * each..][..each], values, outlines)
    })?;
    plan.shadow.backprojector(geometry, views, options.fourier)?.back(&values, &mut x)?;
    Ok(Reconstruction { x, warnings: plan.warnings(&outlines)? })
}

/// Line integrals that are fetched as they are needed.
pub trait ViewSource: Sync {
    /// Fills `values` with the given detector rows of one view. It is called from several threads.
    fn read(&self, view: usize, rows: Range<usize>, values: &mut [f32]) -> Result<()>;
}

/// Reconstructs one image as [`fbp_with`] does, from data that need not fit in memory. It holds about `bytes` of filtered
/// data at a time, and twice the image. `progress` is told the share that is done.
pub fn fbp_by_views(
    geometry: &Geometry,
    source: &dyn ViewSource,
    bytes: f64,
    options: &FbpOptions,
    progress: &dyn Fn(f64) -> Result<()>,
) -> Result<Reconstruction<f32>> {
    let mut x = memory::zeros("the image", geometry.shape().1)?;
    let plan = Plan::new(geometry)?;
    let Some(filtering) = plan.filtering(options)? else {
        return Ok(Reconstruction { x, warnings: plan.warnings(&[])? });
    };
    let views = &plan.scan.views;
    let [columns, rows] = plan.shadow.bins();
    let bins = geometry.bins()[0];
    let images = Spares::<Vec<f32>>::default();
    let mut part = memory::zeros("the image", x.len())?;
    let mut outlines = memory::with_capacity("the filtered data", rows * views.len())?;
    for batch in parallel::ranges(views.len(), (bytes / (4 * columns * rows) as f64) as usize) {
        let filtered = filtering.apply(batch.len(), |i, values, outlines| {
            let view = batch.start + i;
            let rows = filtering.rows_needed(view)?;
            images.with(|image| {
                memory::grow("a view", image, geometry.bins_per_view())?;
                let needed = &mut image[rows.start * bins..rows.end * bins];
                source.read(view, rows, needed)?;
                check::finite("b", needed)?;
                filtering.filter_view(view, image, values, outlines)
            })
        })?;
        outlines.extend(filtered.outlines);
        let backprojector = plan.shadow.backprojector(geometry, &views[batch.clone()], options.fourier)?;
        backprojector.back(&filtered.values, &mut part)?;
        x.iter_mut().zip(&part).for_each(|(sum, value)| *sum += value);
        progress(batch.end as f64 / views.len() as f64)?;
    }
    Ok(Reconstruction { x, warnings: plan.warnings(&outlines)? })
}

/// Fails for a scan that filtered backprojection cannot take, whatever its data.
pub fn check_scan(geometry: &Geometry) -> Result<()> {
    Plan::new(geometry).map(drop)
}

/// The part of filtered backprojection that follows from the geometry alone.
struct Plan<'a> {
    geometry: &'a Geometry,
    scan: SquareScan,
    redundancy: Redundancy,
    shadow: Shadow,
}

impl<'a> Plan<'a> {
    fn new(geometry: &'a Geometry) -> Result<Self> {
        let scan = SquareScan::new(geometry)?;
        let redundancy = Redundancy::new(geometry, &scan)?;
        Ok(Self { geometry, shadow: Shadow::new(geometry, &scan), scan, redundancy })
    }

    /// The weights and the filter; None if no ray meets the grid.
    fn filtering(&self, options: &FbpOptions) -> Result<Option<Filtering<'_>>> {
        let Self { geometry, scan, redundancy, shadow } = self;
        let is_seen = !shadow.bins().contains(&0);
        is_seen
            .then(|| Filtering::new(geometry, scan, redundancy, shadow, options.filter, options.smooth))
            .transpose()
    }

    /// Why the images cannot be right, judged from the outline of each filtered row of each image.
    fn warnings(&self, outlines: &[Outline]) -> Result<Vec<Warning>> {
        let unused_edges = self.redundancy.unused_edges();
        let uses_long_side = unused_edges.contains(&true)
            && self.truncation(outlines, unused_edges.map(|unused| !unused))?.is_some();
        let mut warnings = self.redundancy.warnings(uses_long_side);
        warnings.extend(self.scan.warning());
        if outlines.is_empty() {
            warnings.push(Warning::new("backray:fbp:unseen", "A: no ray meets the grid; check its centre"));
        }
        warnings.extend(self.truncation(outlines, unused_edges)?);
        Ok(warnings)
    }

    /// The warning for the first image whose projections are truncated, at an edge that is not to be ignored.
    fn truncation(&self, outlines: &[Outline], ignored_edges: [bool; 2]) -> Result<Option<Warning>> {
        let rows = self.shadow.rows.len();
        let images = outlines.chunks((rows * self.scan.views.len()).max(1));
        images
            .map(|image| truncation::warning(image, rows, ignored_edges))
            .find_map(Result::transpose)
            .transpose()
    }
}

backray_core::compile_here!(T => fbp_with::<T>);
