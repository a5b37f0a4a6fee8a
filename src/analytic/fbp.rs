//! Filtered backprojection in physical units, for parallel rays, a fan, and a cone (Feldkamp, Davis and Kress, 1984).

use super::filter::{Convolution, Filter, Ramp};
use super::redundancy::{MISSING_ANGLES, Redundancy};
use super::rows::Rows;
use super::shadow::Shadow;
use super::square::SquareScan;
use super::truncation::{self, Outline};
use crate::error::require;
use crate::geometry::Geometry;
use crate::operator::Products;
use crate::runtime::{interrupt, memory, parallel};
use crate::{Error, Real, Result, Warning, check};

/// Start from `FbpOptions::default()` and set fields.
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

/// As [`fbp_with`], but without warnings. So it refuses a scan with too narrow a range of angles.
pub fn fbp<T: Real>(geometry: &Geometry, b: &[T], filter: Filter) -> Result<Vec<T>> {
    let Reconstruction { x, warnings } =
        fbp_with(geometry, b, &FbpOptions { filter, ..FbpOptions::default() })?;
    match warnings.iter().find(|warning| warning.id == MISSING_ANGLES) {
        Some(warning) => Err(Error::invalid("A", warning.message.trim_start_matches("A: "))),
        None => Ok(x),
    }
}

/// The image or volume from line integrals, or several from data that lie end to end. The scan must be nearly
/// circular, with the rotation axis on the detector.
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

    let scan = SquareScan::new(geometry)?;
    let redundancy = Redundancy::new(geometry, &scan)?;
    let mut warnings = redundancy.warnings();
    warnings.extend(scan.warning());
    let shadow = Shadow::new(geometry, &scan);
    if shadow.bins().contains(&0) {
        warnings.push(Warning::new("backray:fbp:unseen", "A: no ray meets the grid; check its centre"));
        return Ok(Reconstruction { x, warnings });
    }
    let filtering = Filtering::new(geometry, &scan, &redundancy, &shadow, options)?;
    let Filtered { values, outlines } = filtering.apply(b)?;
    for outlines in outlines.chunks(outlines.len() / images) {
        if let Some(warning) = truncation::warning(outlines, shadow.rows.len(), redundancy.unused_edges())? {
            warnings.push(warning);
            break;
        }
    }
    shadow.backprojector(geometry, &scan, options.fourier)?.back(&values, &mut x)?;
    Ok(Reconstruction { x, warnings })
}

struct Filtering<'a> {
    geometry: &'a Geometry,
    scan: &'a SquareScan,
    redundancy: &'a Redundancy,
    shadow: &'a Shadow,
    taper: Vec<f64>,
    convolution: Convolution,
    /// How many rows are averaged.
    thickness: f64,
}

struct Filtered<T> {
    /// The shadow of each view.
    values: Vec<T>,
    /// One for each of its rows, before filtering.
    outlines: Vec<Outline>,
}

/// The factors of one detector column.
struct Column {
    /// Its factor in the level plane.
    weight: f64,
    /// 1 over its distance from the source; 0 for parallel rays.
    nearness: f64,
}

impl Column {
    /// Its factor at the height v, which adds the cosine of the ray's elevation.
    fn at(&self, v: f64) -> f64 {
        let slope = v * self.nearness;
        self.weight / (1.0 + slope * slope).sqrt()
    }
}

impl<'a> Filtering<'a> {
    fn new(
        geometry: &'a Geometry,
        scan: &'a SquareScan,
        redundancy: &'a Redundancy,
        shadow: &'a Shadow,
        options: &FbpOptions,
    ) -> Result<Self> {
        let pixel = geometry.grid().pixel;
        let view = &scan.views[0];
        let taper =
            if options.filter == Filter::None { Vec::new() } else { truncation::taper(scan.bins[0])? };
        let last_bin = scan.bins[0] as isize - 1;
        let ramp = Ramp {
            reach: (shadow.columns.end - 1).max(last_bin - shadow.columns.start).max(last_bin) as usize
                + taper.len(),
            arc: if geometry.kind().is_curved() { view.pitch[0].abs() / view.distance } else { 0.0 },
            cutoff: if options.smooth { (view.spacing(0) / pixel[0].max(pixel[1])).min(1.0) } else { 1.0 },
        };
        let is_averaged = options.smooth && geometry.kind().dimensions() == 3;
        let rows_per_slice = (pixel[2] / view.spacing(1)).clamp(1.0, scan.bins[1] as f64);
        Ok(Self {
            geometry,
            scan,
            redundancy,
            shadow,
            taper,
            convolution: Convolution::ramp(ramp, options.filter)?,
            thickness: if is_averaged { rows_per_slice } else { 1.0 },
        })
    }

    fn apply<T: Real>(&self, b: &[T]) -> Result<Filtered<T>> {
        let [columns, rows] = self.shadow.bins();
        let images = b.chunks(self.geometry.bins_per_view());
        let count = check::element_count("the filtered data", &[columns, rows, images.len()])?;
        let mut values = memory::zeros("the filtered data", count)?;
        let mut outlines = memory::zeros("the filtered data", rows * images.len())?;
        let tasks = images.zip(values.chunks_mut(columns * rows).zip(outlines.chunks_mut(rows)));
        parallel::for_each(tasks.enumerate(), 50.0 * count as f64, |(i, (image, (values, outlines)))| {
            self.filter_view(i % self.scan.views.len(), image, values, outlines)
        })?;
        Ok(Filtered { values, outlines })
    }

    /// The factors before filtering, for each bin of the extended row; and after it, for each of the shadow.
    fn columns(&self, index: usize) -> Result<[Vec<Column>; 2]> {
        let kind = self.geometry.kind();
        let view = &self.scan.views[index];
        let column = |bin: isize, weight: &dyn Fn(f64, f64) -> f64| {
            let u = view.coordinate(0, self.scan.centred(0, bin));
            let gamma = view.fan_angle(u);
            let nearness = match kind {
                _ if kind.is_parallel() => 0.0,
                _ if kind.is_curved() => 1.0 / view.distance,
                _ => gamma.cos() / view.distance,
            };
            Column { weight: weight(u, gamma), nearness }
        };
        let before =
            |u: f64, gamma: f64| self.redundancy.weight(index, gamma, view.side(u)) * gamma.cos().max(0.0);
        let scale = view.spacing(1) / self.geometry.grid().pixel.iter().product::<f64>();
        let after = |_, gamma: f64| if kind.is_curved() { scale } else { scale * gamma.cos() };
        let extension = self.taper.len() as isize;
        let extended = -extension..self.scan.bins[0] as isize + extension;
        Ok([
            memory::collect("bins", extended.map(|bin| column(bin, &before)))?,
            memory::collect("bins", self.shadow.columns.clone().map(|bin| column(bin, &after)))?,
        ])
    }

    fn filter_view<T: Real>(
        &self,
        index: usize,
        image: &[T],
        output: &mut [T],
        outlines: &mut [Outline],
    ) -> Result<()> {
        let view = &self.scan.views[index];
        let rows = Rows::new(self.geometry, self.scan, index, image)?;
        let [before, after] = self.columns(index)?;
        let first = self.taper.len();
        let last = first + self.scan.bins[0] - 1;
        let mut work = self.convolution.work_space()?;
        // The convolution is circular, so the columns before the extended row lie at the signal's end.
        let shadow_start =
            (self.shadow.columns.start + first as isize).rem_euclid(work.signal.len() as isize);
        for ((row, output), outline) in
            self.shadow.rows.clone().zip(output.chunks_mut(after.len())).zip(outlines)
        {
            interrupt::poll()?;
            let v = view.coordinate(1, self.scan.centred(1, row));
            let signal = &mut work.signal;
            rows.read(row, self.thickness, &mut signal[first..=last]);
            *outline = Outline::of(&signal[first..=last], view.pitch[0] < 0.0);
            for (step, share) in (1..).zip(&self.taper) {
                signal[first - step] = share * signal[first];
                signal[last + step] = share * signal[last];
            }
            signal.iter_mut().zip(&before).for_each(|(value, column)| *value *= column.at(v));
            signal[before.len()..].fill(0.0);

            self.convolution.convolve(&mut work)?;
            work.signal.rotate_left(shadow_start as usize);
            for ((output, filtered), column) in output.iter_mut().zip(&work.signal).zip(&after) {
                *output = T::of(filtered * column.at(v));
            }
        }
        Ok(())
    }
}
