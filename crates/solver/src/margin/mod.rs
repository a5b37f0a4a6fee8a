//! Solving on a larger grid than was asked for. Otherwise the attenuation outside the grid ends up in a bright rim.

mod frame;
mod reach;
mod signs;
#[cfg(test)]
mod tests;

use super::driver::Solution;
use super::options::Options;
use super::parameters::extent::Margin;
use super::parameters::order::Order;
use super::parameters::partition::Blocks;
use backray_core::geometry::Geometry;
use backray_core::operator::Operator;
use backray_core::require;
use backray_core::{Real, Result, check};
use backray_spectrum::{Weight, Weights};
use frame::Frame;
use reach::Reach;
pub(super) use signs::Signs;

/// A ray above this fraction of the data's peak has crossed a part of the object that the margin must contain.
const MIN_PEAK_FRACTION_FOR_MARGIN: f64 = 0.01;

pub struct Enlarged {
    pub geometry: Geometry,
    frame: Frame,
}

#[inline(never)]
pub fn enlarge<T: Real>(geometry: &Geometry, b: &[T], margin: Margin) -> Result<Enlarged> {
    let inner = *geometry.grid();
    let on = |frame: Frame| Ok(Enlarged { geometry: geometry.on_grid("margin", frame.outer())?, frame });
    if let Margin::Pixels([rows, columns, slices]) = margin {
        let pixels = [rows, columns, if geometry.kind().dimensions() == 3 { slices } else { 0 }];
        return on(Frame { inner, before: pixels, after: pixels });
    }

    let extent = Reach::of(geometry, b, MIN_PEAK_FRACTION_FOR_MARGIN)?.extent();
    let half = inner.half_extent();
    let low = [1, 0, 2].map(|k| -extent.low[k] - half[k]);
    let high = [1, 0, 2].map(|k| extent.high[k] - half[k]);
    let pixels =
        |lengths: [f64; 3]| [0, 1, 2].map(|axis| (lengths[axis] / inner.pixel[axis] - 1e-6).ceil() as usize);
    // Rows count downward.
    let mut frame =
        Frame { inner, before: pixels([high[0], low[1], low[2]]), after: pixels([low[0], high[1], high[2]]) };
    // The grid cannot grow past the source.
    loop {
        match on(frame) {
            Err(_) if !frame.is_empty() => {
                let sides =
                    if frame.before[..2] == [0; 2] && frame.after[..2] == [0; 2] { 2..3 } else { 0..2 };
                for count in frame.before[sides.clone()].iter_mut().chain(&mut frame.after[sides]) {
                    *count -= count.div_ceil(10);
                }
            }
            enlarged => return enlarged,
        }
    }
}

/// The operator on the enlarged grid.
pub(super) struct Framed {
    pub operator: Box<dyn Operator>,
    frame: Frame,
}

impl Framed {
    /// Takes the margin out of the options, unless the operator has no grid to enlarge.
    pub fn take<T: Real>(a: &dyn Operator, b: &[T], options: &mut Options<'_>) -> Result<Option<Self>> {
        let margin = options.margin.filter(|&margin| margin != Margin::NONE);
        let Some((geometry, margin)) = a.geometry().zip(margin) else { return Ok(None) };
        let Enlarged { geometry, frame } = enlarge(geometry, b, margin)?;
        let Some(operator) = a.on_grid(geometry.grid())? else { return Ok(None) };
        options.margin = None;
        Ok(Some(Self { operator, frame }))
    }

    /// Calls `solve` with the start and the options on the enlarged grid, and crops what it returns.
    pub fn solve<T: Real>(
        &self,
        x0: Option<&[T]>,
        options: Options<'_>,
        lists_unknowns: bool,
        solve: impl FnOnce(Option<&[T]>, Options<'_>) -> Result<Solution<T>>,
    ) -> Result<Solution<T>> {
        let frame = self.frame;
        refuse_what_belongs_to_the_grid(&options, lists_unknowns)?;
        let x0 = x0.map(|x0| frame.pad("x0", x0, None)).transpose()?;
        let x_true = options.x_true.map(|x_true| frame.pad("x_true", x_true, Some(f64::NAN))).transpose()?;
        let lbound = self.loosest("lbound", options.lbound, f64::min)?;
        let ubound = self.loosest("ubound", options.ubound, f64::max)?;
        let callback =
            options.callback.map(|callback| move |k: usize, x: &[f64]| callback(k, &frame.crop(x)?));
        let options = Options {
            x_true: x_true.as_deref(),
            lbound: lbound.as_deref().or(options.lbound),
            ubound: ubound.as_deref().or(options.ubound),
            callback: callback.as_ref().map(|callback| callback as _),
            grid: options.grid.filter(|&grid| grid != &frame.inner.size[..grid.len().min(3)]),
            ..options
        };
        let solution = solve(x0.as_deref(), options)?;
        Ok(Solution {
            x: frame.crop(&solution.x)?,
            pair: frame.crop(&solution.pair)?,
            d: solution.d.as_deref().map(|d| frame.crop(d)).transpose()?,
            margin: Some([frame.before, frame.after]),
            ..solution
        })
    }

    /// Pads a bound that has a value for each pixel, with its loosest value in the margin. None for any other bound.
    fn loosest(
        &self,
        name: &str,
        bound: Option<&[f64]>,
        looser: fn(f64, f64) -> f64,
    ) -> Result<Option<Vec<f64>>> {
        let Some(bound) = bound.filter(|bound| bound.len() > 1) else { return Ok(None) };
        check::length(name, bound.len(), self.frame.inner.count())?;
        self.frame.pad(name, bound, bound.iter().copied().reduce(looser)).map(Some)
    }
}

fn refuse_what_belongs_to_the_grid(options: &Options<'_>, lists_unknowns: bool) -> Result<()> {
    let has_d = matches!(options.weights, Some(Weights::Given(_, d)) if !matches!(d, Weight::Identity));
    for (name, is_given) in [
        ("rho", options.rho.is_some()),
        ("D", has_d),
        ("order", lists_unknowns && matches!(options.order, Order::Listed(_))),
        ("blocks", lists_unknowns && matches!(options.blocks, Some(Blocks::Listed(_)))),
    ] {
        require!(!is_given, name, "belongs to the grid as it is, so it cannot be given together with margin");
    }
    Ok(())
}

backray_core::compile_here!(T => enlarge::<T>);
