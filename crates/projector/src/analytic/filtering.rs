//! The weighting and ramp filtering of FBP and FDK, for the detector rows that a grid needs.

use super::filter::{Convolution, Filter, Ramp};
use super::redundancy::Redundancy;
use super::rows::Rows;
use super::shadow::Shadow;
use super::square::SquareScan;
use super::truncation::{self, Outline};
use backray_core::geometry::Geometry;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Real, Result, check};
use std::ops::Range;

pub struct Filtering<'a> {
    geometry: &'a Geometry,
    scan: &'a SquareScan,
    redundancy: &'a Redundancy,
    shadow: &'a Shadow,
    taper: Vec<f64>,
    convolution: Convolution,
    /// How many detector rows are averaged into each filtered row; it need not be a whole number.
    thickness: f64,
}

pub struct Filtered<T> {
    /// The filtered projections, view after view, each on the part of the detector that is the grid's [`Shadow`].
    pub values: Vec<T>,
    /// The outline of each of those rows before filtering, for the test for truncation.
    pub outlines: Vec<Outline>,
}

/// The weight of one detector column, as a function of the height on the detector.
struct ColumnWeight {
    /// The weight at the height of the source, where v = 0.
    weight: f64,
    /// 1 over the column's distance from the source; 0 for parallel rays.
    inverse_distance: f64,
}

impl ColumnWeight {
    /// The weight at the height v, which includes the cosine of the ray's elevation.
    fn at(&self, v: f64) -> f64 {
        let slope = v * self.inverse_distance;
        self.weight / (1.0 + slope * slope).sqrt()
    }
}

impl<'a> Filtering<'a> {
    pub fn new(
        geometry: &'a Geometry,
        scan: &'a SquareScan,
        redundancy: &'a Redundancy,
        shadow: &'a Shadow,
        filter: Filter,
        smooth: bool,
    ) -> Result<Self> {
        let pixel = geometry.grid().pixel;
        let view = &scan.views[0];
        let taper = if filter == Filter::None { Vec::new() } else { truncation::taper(scan.bins[0])? };
        let last_bin = scan.bins[0] as isize - 1;
        let ramp = Ramp {
            reach: (shadow.columns.end - 1).max(last_bin - shadow.columns.start).max(last_bin) as usize
                + taper.len(),
            arc: if geometry.kind().is_curved() { view.pitch[0].abs() / view.distance } else { 0.0 },
            cutoff: if smooth { (view.spacing(0) / pixel[0].max(pixel[1])).min(1.0) } else { 1.0 },
        };
        let is_averaged = smooth && geometry.kind().dimensions() == 3;
        let rows_per_slice = (pixel[2] / view.spacing(1)).clamp(1.0, scan.bins[1] as f64);
        Ok(Self {
            geometry,
            scan,
            redundancy,
            shadow,
            taper,
            convolution: Convolution::ramp(ramp, filter)?,
            thickness: if is_averaged { rows_per_slice } else { 1.0 },
        })
    }

    /// Filters `images` projections in parallel. For projection i it calls `filter(i, values, outlines)`, which must
    /// fill that projection's part of the result by calling [`Self::filter_view`].
    pub fn apply<T: Real>(
        &self,
        images: usize,
        filter: impl Fn(usize, &mut [T], &mut [Outline]) -> Result<()> + Sync,
    ) -> Result<Filtered<T>> {
        let [columns, rows] = self.shadow.bins();
        let count = check::element_count("the filtered data", &[columns, rows, images])?;
        let mut values = memory::zeros("the filtered data", count)?;
        let mut outlines = memory::zeros("the filtered data", rows * images)?;
        let tasks = values.chunks_mut(columns * rows).zip(outlines.chunks_mut(rows)).enumerate();
        parallel::for_each(tasks, 50.0 * count as f64, |(i, (values, outlines))| {
            filter(i, values, outlines)
        })?;
        Ok(Filtered { values, outlines })
    }

    /// The detector rows of one projection that [`Self::filter_view`] reads.
    pub fn rows_needed(&self, index: usize) -> Result<Range<usize>> {
        Ok(Rows::<f32>::new(self.geometry, self.scan, index, &[])?
            .needed(self.shadow.rows.clone(), self.thickness))
    }

    /// The column weights of one view: those applied before filtering (redundancy and cosine weights), for each bin of
    /// the extended row; and those applied after it, for each column of the shadow.
    fn columns(&self, index: usize) -> Result<[Vec<ColumnWeight>; 2]> {
        let kind = self.geometry.kind();
        let view = &self.scan.views[index];
        let column = |bin: isize, weight: &dyn Fn(f64, f64) -> f64| {
            let u = view.coordinate(0, self.scan.centred(0, bin));
            let gamma = view.fan_angle(u);
            let inverse_distance = match kind {
                _ if kind.is_parallel() => 0.0,
                _ if kind.is_curved() => 1.0 / view.distance,
                _ => gamma.cos() / view.distance,
            };
            ColumnWeight { weight: weight(u, gamma), inverse_distance }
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

    /// Extends, weights and filters the rows of `image`, the projection of view `index`. `output` gets the filtered
    /// values on the shadow, and `outlines` the outline of each row.
    pub fn filter_view<T: Real>(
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
        let mut work = self.convolution.workspace()?;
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
