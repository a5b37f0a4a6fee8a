//! The three stages of a product, in one precision. A forward projection has: the FFT of the image's columns; for each
//! slab of the result, the FFT of its lines and the interpolation to the spokes; and the inverse FFT of each view. A
//! backprojection has their transposes, in reverse order.

use super::layout::Layout;
use super::real_fft::{Number, RealFft};
use super::slab::{Slab, stride};
use backray_core::fft::{self, Fft, FftDirection};
use backray_core::runtime::memory::{self, Spares};
use backray_core::runtime::{interrupt, parallel};
use backray_core::{Result, check};
use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use num_complex::Complex;
use std::sync::Arc;

/// The number of image columns in one task. They fill two cache lines of each line of the spectrum.
const COLUMNS_PER_TASK: usize = 16;
/// The number of lines of the spectrum that one task owns.
const LINES_PER_TASK: usize = 32;
/// A rough time for one value in one stage, from which the thread pool decides how to share the work.
const VALUE_NANOSECONDS: f64 = 10.0;

pub struct Plan<T> {
    column_fft: RealFft<T>,
    line_fft: Arc<dyn Fft<T>>,
    inverse_line_fft: Arc<dyn Fft<T>>,
    view_fft: RealFft<T>,
    /// The deapodisation factors of the image's rows, and of its columns.
    corrections: [Vec<T>; 2],
    workspaces: Spares<Workspace<T>>,
    task_buffers: Spares<Vec<Complex<T>>>,
}

/// The arrays that pass between the stages of one product.
#[derive(Default)]
struct Workspace<T> {
    /// The FFTs of the image's columns, indexed by the frequency along axis 0 and then by the column.
    lines: Vec<Complex<T>>,
    /// The harmonics of one spoke after another.
    spokes: Vec<Complex<T>>,
}

/// Calls a method that is generic over the kernel's width.
macro_rules! with_width {
    ($layout:expr, $plan:ident.$method:ident($($argument:expr),+)) => {
        match $layout.gridding.width {
            4 => $plan.$method::<4>($($argument),+),
            8 => $plan.$method::<8>($($argument),+),
            _ => $plan.$method::<16>($($argument),+),
        }
    };
}

/// Where the pixels of one axis lie in a periodic signal of `length` values, whose origin is pixel `pixels`/2: each
/// half of the pixels, with the index at which it starts.
fn places(pixels: usize, length: usize) -> [(std::ops::Range<usize>, usize); 2] {
    [(0..pixels / 2, length - pixels / 2), (pixels / 2..pixels, 0)]
}

impl<T: Number> Plan<T> {
    pub fn new(layout: &Layout) -> Result<Self> {
        // The FFTs' tables are not allocated fallibly.
        memory::expect_room(
            "the FFTs",
            64.0 * (layout.lengths[0] + layout.lengths[1] + layout.period) as f64,
        )?;
        let corrections = |axis: usize| layout.gridding.corrections(layout.size[axis], layout.lengths[axis]);
        Ok(Self {
            column_fft: RealFft::new(layout.lengths[0]),
            line_fft: fft::complex(layout.lengths[1], FftDirection::Forward),
            inverse_line_fft: fft::complex(layout.lengths[1], FftDirection::Inverse),
            view_fft: RealFft::new(layout.period),
            corrections: [corrections(0)?, corrections(1)?],
            workspaces: Spares::default(),
            task_buffers: Spares::default(),
        })
    }

    fn with_workspace(
        &self,
        layout: &Layout,
        work: impl FnOnce(ArrayViewMut2<Complex<T>>, &mut [Complex<T>]) -> Result<()>,
    ) -> Result<()> {
        let shape = [layout.lines(), stride(layout.size[1], 0)];
        let count = check::element_count("grid", &shape)?;
        self.workspaces.with(|Workspace { lines, spokes }| {
            memory::grow("the image's spectrum", lines, count)?;
            memory::grow("the views' spectra", spokes, layout.harmonics)?;
            work(ArrayViewMut2::from_shape(shape, lines).expect("it has that many"), spokes)
        })
    }

    pub fn forward(&self, layout: &Layout, image: &[T], data: &mut [T]) -> Result<()> {
        self.with_workspace(layout, |mut lines, spokes| {
            self.transform_columns(layout, image, lines.view_mut())?;
            with_width!(layout, self.interpolate(layout, lines.view(), spokes))?;
            self.synthesize_views(layout, spokes, data)
        })
    }

    pub fn back(&self, layout: &Layout, data: &[T], image: &mut [T]) -> Result<()> {
        self.with_workspace(layout, |mut lines, spokes| {
            self.transform_views(layout, data, spokes)?;
            with_width!(layout, self.spread(layout, spokes, lines.view_mut()))?;
            self.synthesize_columns(layout, lines.view(), image)
        })
    }

    fn transform_columns(
        &self,
        layout: &Layout,
        image: &[T],
        mut lines: ArrayViewMut2<Complex<T>>,
    ) -> Result<()> {
        let rows = layout.size[0];
        let spectrum_stride = stride(layout.lines(), 0);
        let tasks =
            image.chunks(COLUMNS_PER_TASK * rows).zip(lines.axis_chunks_iter_mut(Axis(1), COLUMNS_PER_TASK));
        parallel::for_each(
            tasks.enumerate(),
            VALUE_NANOSECONDS * image.len() as f64,
            |(task, (columns, mut lines))| {
                self.task_buffers.with(|spectra| {
                    memory::grow("a spectrum", spectra, COLUMNS_PER_TASK * spectrum_stride)?;
                    let mut signal = self.column_fft.signal()?;
                    let scales = &self.corrections[1][task * COLUMNS_PER_TASK..];
                    for ((column, &scale), spectrum) in
                        columns.chunks(rows).zip(scales).zip(spectra.chunks_mut(spectrum_stride))
                    {
                        signal.values.fill(T::zero());
                        for (pixels, place) in places(rows, layout.lengths[0]) {
                            let factors = column[pixels.clone()].iter().zip(&self.corrections[0][pixels]);
                            for (value, (&pixel, &correction)) in
                                signal.values[place..].iter_mut().zip(factors)
                            {
                                *value = pixel * correction * scale;
                            }
                        }
                        signal.transform(layout.first_line(), &mut spectrum[..layout.lines()])?;
                    }
                    for (line, mut cells) in lines.rows_mut().into_iter().enumerate() {
                        let cells = cells.as_slice_mut().expect("columns run fastest");
                        cells
                            .iter_mut()
                            .enumerate()
                            .for_each(|(column, cell)| *cell = spectra[column * spectrum_stride + line]);
                    }
                    Ok(())
                })
            },
        )
    }

    fn synthesize_columns(
        &self,
        layout: &Layout,
        lines: ArrayView2<Complex<T>>,
        image: &mut [T],
    ) -> Result<()> {
        let rows = layout.size[0];
        let spectrum_stride = stride(layout.lines(), 0);
        let nanoseconds = VALUE_NANOSECONDS * image.len() as f64;
        let tasks =
            image.chunks_mut(COLUMNS_PER_TASK * rows).zip(lines.axis_chunks_iter(Axis(1), COLUMNS_PER_TASK));
        parallel::for_each(tasks.enumerate(), nanoseconds, |(task, (columns, lines))| {
            self.task_buffers.with(|spectra| {
                memory::grow("a spectrum", spectra, COLUMNS_PER_TASK * spectrum_stride)?;
                for (line, cells) in lines.rows().into_iter().enumerate() {
                    let cells = cells.as_slice().expect("columns run fastest");
                    cells
                        .iter()
                        .enumerate()
                        .for_each(|(column, &cell)| spectra[column * spectrum_stride + line] = cell);
                }
                let mut signal = self.column_fft.signal()?;
                let scales = &self.corrections[1][task * COLUMNS_PER_TASK..];
                for ((column, &scale), spectrum) in
                    columns.chunks_mut(rows).zip(scales).zip(spectra.chunks(spectrum_stride))
                {
                    signal.synthesize(layout.first_line(), &spectrum[..layout.lines()])?;
                    for (pixels, place) in places(rows, layout.lengths[0]) {
                        let factors = signal.values[place..].iter().zip(&self.corrections[0][pixels.clone()]);
                        for (pixel, (&value, &correction)) in column[pixels].iter_mut().zip(factors) {
                            *pixel = value * correction * scale;
                        }
                    }
                }
                Ok(())
            })
        })
    }

    /// Transforms the lines, and interpolates the spectrum to the spokes. A task takes the harmonics whose taps start
    /// in its own lines, and so transforms W − 1 more lines than it owns.
    fn interpolate<const W: usize>(
        &self,
        layout: &Layout,
        lines: ArrayView2<Complex<T>>,
        spokes: &mut [Complex<T>],
    ) -> Result<()> {
        let (columns, length) = (layout.size[1], layout.lengths[1]);
        let slabs = parallel::ranges(layout.lines() - (W - 1), LINES_PER_TASK);
        let mut runs = memory::collect("the spokes", slabs.clone().map(|_| Vec::new()))?;
        for (spoke, mut rest) in layout.spectra(spokes) {
            let mut first = 0;
            for (own, runs) in slabs.clone().zip(&mut runs) {
                let end = spoke.first_from(layout.cell_of_line(own.end));
                let run;
                (run, rest) = rest.split_at_mut(end - first);
                if !run.is_empty() {
                    memory::push("the spokes", runs, (spoke, first, run))?;
                }
                first = end;
            }
        }
        let (taps, stride) = (layout.gridding.taps::<T, W>(), stride(length, W));
        parallel::for_each(slabs.zip(runs), layout.nanoseconds(VALUE_NANOSECONDS), |(own, runs)| {
            self.task_buffers.with(|cells| {
                let count = (own.len() + W - 1) * stride;
                memory::grow("a spectrum", cells, count + self.line_fft.get_inplace_scratch_len())?;
                let (cells, scratch) = cells.split_at_mut(count);
                for (index, line) in (own.start..).zip(cells.chunks_mut(stride)).filter(|_| !runs.is_empty())
                {
                    let values = lines.row(index).to_slice().expect("columns run fastest");
                    line[columns - columns / 2..length - columns / 2].fill(Complex::default());
                    for (pixels, place) in places(columns, length) {
                        line[place..][..pixels.len()].copy_from_slice(&values[pixels]);
                    }
                    self.line_fft.process_with_scratch(&mut line[..length], scratch);
                    line.copy_within(..W, length);
                }
                let slab = Slab { cells, length, first: layout.cell_of_line(own.start), taps: &taps };
                for (spoke, first, run) in runs {
                    interrupt::poll()?;
                    slab.interpolate(spoke, first, run);
                }
                Ok(())
            })
        })
    }

    /// The transpose of [`Self::interpolate`]. A task spreads every harmonic that has a tap in its own lines, and drops
    /// the taps outside them.
    fn spread<const W: usize>(
        &self,
        layout: &Layout,
        spokes: &[Complex<T>],
        mut lines: ArrayViewMut2<Complex<T>>,
    ) -> Result<()> {
        let (columns, length) = (layout.size[1], layout.lengths[1]);
        let (taps, stride) = (layout.gridding.taps::<T, W>(), stride(length, W));
        let tasks = parallel::ranges(layout.lines(), LINES_PER_TASK)
            .zip(lines.axis_chunks_iter_mut(Axis(0), LINES_PER_TASK));
        parallel::for_each(tasks, layout.nanoseconds(VALUE_NANOSECONDS), |(own, mut lines)| {
            self.task_buffers.with(|cells| {
                let count = (own.len() + 2 * (W - 1)) * stride;
                memory::grow("a spectrum", cells, count + self.inverse_line_fft.get_inplace_scratch_len())?;
                let (cells, scratch) = cells.split_at_mut(count);
                cells.fill(Complex::default());
                let first = layout.cell_of_line(own.start) - (W - 1) as isize;
                let mut slab = Slab { cells, length, first, taps: &taps };
                let mut spectra = spokes;
                for spoke in &layout.spokes {
                    interrupt::poll()?;
                    slab.spread(
                        spoke,
                        spoke.first_from(first)..spoke.first_from(layout.cell_of_line(own.end)),
                        spectra,
                    );
                    spectra = &spectra[spoke.harmonics..];
                }
                for (line, mut values) in cells.chunks_mut(stride).skip(W - 1).zip(lines.rows_mut()) {
                    let (line, copies) = line.split_at_mut(length);
                    line.iter_mut().zip(&copies[..W]).for_each(|(cell, copy)| *cell += copy);
                    self.inverse_line_fft.process_with_scratch(line, scratch);
                    let values = values.as_slice_mut().expect("columns run fastest");
                    for (pixels, place) in places(columns, length) {
                        values[pixels.clone()].copy_from_slice(&line[place..][..pixels.len()]);
                    }
                }
                Ok(())
            })
        })
    }

    fn synthesize_views(&self, layout: &Layout, spokes: &mut [Complex<T>], data: &mut [T]) -> Result<()> {
        let mut views = memory::with_capacity("the spokes", layout.spokes.len())?;
        views.extend(layout.spectra(spokes).zip(data.chunks_mut(layout.bins)));
        parallel::for_each_part(&mut views, 1, VALUE_NANOSECONDS * layout.harmonics as f64, |_, views| {
            let mut signal = self.view_fft.signal()?;
            for ((spoke, spectrum), view) in views {
                spoke.apply_response(spectrum, false, layout.interpolation_period());
                signal.synthesize(0, spectrum)?;
                view.fill(T::zero());
                view[spoke.bins.clone()].copy_from_slice(&signal.values[..spoke.bins.len()]);
            }
            Ok(())
        })
    }

    fn transform_views(&self, layout: &Layout, data: &[T], spokes: &mut [Complex<T>]) -> Result<()> {
        let mut views = memory::with_capacity("the spokes", layout.spokes.len())?;
        views.extend(layout.spectra(spokes).zip(data.chunks(layout.bins)));
        parallel::for_each_part(&mut views, 1, VALUE_NANOSECONDS * layout.harmonics as f64, |_, views| {
            let mut signal = self.view_fft.signal()?;
            for ((spoke, spectrum), view) in views {
                signal.values.fill(T::zero());
                signal.values[..spoke.bins.len()].copy_from_slice(&view[spoke.bins.clone()]);
                signal.transform(0, spectrum)?;
                spoke.apply_response(spectrum, true, layout.interpolation_period());
            }
            Ok(())
        })
    }
}
