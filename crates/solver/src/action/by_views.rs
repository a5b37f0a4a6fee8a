//! Kaczmarz's updates for the rows R of a whole view at once. This is possible only without bounds.
//!
//! The updates add up to x ← x + Rᵀc. Row i has the residual bᵢ − (Rx)ᵢ − (RRᵀc)ᵢ with the c so far, and RRᵀ has a
//! narrow band. So a view costs two products and a banded solve, and gives the same iterate as one row after another
//! (Elfving and Nikazad, 2009). Storage: the bands.

use super::rows::{Cursor, Rows, cells};
use crate::driver::Problem;
use crate::parameters::order::Way;
use backray_core::operator::vector::add_scaled;
use backray_core::operator::view_of_row;
use backray_core::operator::{Axis, Banded, Direction, LineBuffer, Operator, Products, Update, in_precision};
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Error, Real, Result};
use std::ops::Range;

const WHAT: &str = "the views";

/// A function that gives the relaxation parameter ω for a row.
pub type Omega<'a> = dyn FnMut(usize) -> Result<f64> + 'a;

struct View<'p> {
    rows: Range<usize>,
    operator: Box<dyn Operator + 'p>,
    gram: Banded,
}

/// Consecutive steps of the order.
struct Run {
    steps: Range<usize>,
    /// The view in which all its rows lie, if it is taken at once. None if it goes row by row.
    view: Option<usize>,
}

pub struct ByViews<'p> {
    /// None for a view that has no banded RRᵀ.
    views: Vec<Option<View<'p>>>,
    runs: Vec<Run>,
}

/// The work space for sweeps on one iterate.
#[derive(Default)]
pub struct Workspace<T> {
    /// Rx, and then c as the kernels take it.
    data: Vec<T>,
    residuals: Vec<f64>,
    c: Vec<f64>,
    row: LineBuffer,
}

/// Splits an order into runs whose rows lie in one view, or in none. A run that covers less than a third of its view is
/// quicker row by row.
fn runs(order: &[usize], views: &[Range<usize>]) -> Result<Vec<Run>> {
    let mut runs = Vec::new();
    let mut first = 0;
    while first < order.len() {
        let view = view_of_row(views, order[first]);
        let is_in_run = |row: &&usize| match view {
            Some(view) => views[view].contains(row),
            None => view_of_row(views, **row).is_none(),
        };
        let length = order[first..].iter().take_while(is_in_run).count();
        let view = view.filter(|&view| 3 * length >= views[view].len());
        memory::push(WHAT, &mut runs, Run { steps: first..first + length, view })?;
        first += length;
    }
    Ok(runs)
}

impl<'p> View<'p> {
    fn new(whole: &'p dyn Operator, rows: &Range<usize>) -> Result<Option<Self>> {
        let Some(operator) = whole.row_block(&memory::collect(WHAT, rows.clone())?)? else { return Ok(None) };
        Ok(operator.banded_gram()?.map(|gram| Self { rows: rows.clone(), operator, gram }))
    }
}

impl<'p> ByViews<'p> {
    /// Prepares sweeps by views in this order. None if the problem does not allow them, or if they would be slower.
    pub fn new<T: Real>(problem: &Problem<'p, T>, order: &[usize]) -> Result<Option<Self>> {
        let Problem { operator, view_rows, bounds, .. } = *problem;
        let Some(first) = view_rows.first().filter(|_| bounds.is_none()) else { return Ok(None) };
        let runs = runs(order, view_rows)?;
        let in_long_runs: usize =
            runs.iter().filter(|run| run.view.is_some()).map(|run| run.steps.len()).sum();
        let in_views: usize = view_rows.iter().map(Range::len).sum();
        if 2 * in_long_runs < in_views || View::new(operator, first)?.is_none() {
            return Ok(None);
        }

        let mut views = memory::collect(WHAT, view_rows.iter().map(|_| None))?;
        let nanoseconds =
            if operator.is_thread_bound() { 0.0 } else { problem.n() as f64 * views.len() as f64 };
        parallel::for_each(views.iter_mut().zip(view_rows), nanoseconds, |(view, rows)| {
            *view = View::new(operator, rows)?;
            Ok(())
        })?;
        Ok(Some(Self { views, runs }))
    }

    /// One sweep, in the order that [`new`](Self::new) was given.
    pub fn sweep<T: Real>(
        &self,
        rows: &Rows<'_, T>,
        order: &[usize],
        way: Way,
        omega: &mut Omega<'_>,
        workspace: &mut Workspace<T>,
        x: &mut [T],
    ) -> Result<()> {
        let mut cursor = Cursor::default();
        for Run { steps, view } in way.through(self.runs.iter()) {
            interrupt::poll()?;
            let run = &order[steps.clone()];
            match view.and_then(|view| self.views[view].as_ref()) {
                Some(view) => view.visit(rows, run, way, omega, workspace, x)?,
                None => way
                    .through(run.iter())
                    .try_for_each(|&i| rows.update(i, || omega(i), cells(x), &mut cursor))?,
            }
        }
        Ok(())
    }
}

impl View<'_> {
    fn visit<T: Real>(
        &self,
        rows: &Rows<'_, T>,
        run: &[usize],
        way: Way,
        omega: &mut Omega<'_>,
        Workspace { data, residuals, c, row }: &mut Workspace<T>,
        x: &mut [T],
    ) -> Result<()> {
        let Self { operator, gram, .. } = self;
        let (first, rays) = (self.rows.start, self.rows.len());
        memory::grow(WHAT, data, rays)?;
        memory::grow(WHAT, residuals, rays)?;
        memory::grow(WHAT, c, rays)?;
        let (data, c) = (&mut data[..rays], &mut c[..rays]);
        let norms_squared = gram.diagonal();

        // r = b − Rx. A row that only grazes the grid takes its exact entries, here and below.
        operator.forward(x, data)?;
        let b = &rows.b[first..][..rays];
        residuals.iter_mut().zip(b.iter().zip(&*data)).for_each(|(r, (b, rx))| *r = b.wide() - rx.wide());
        for &ray in gram.grazing_rows() {
            residuals[ray] = b[ray].wide() - operator.line(Direction::Forward, Axis::Row, ray, row)?.dot(x);
        }

        // The rows' steps, in turn.
        c.fill(0.0);
        for &i in way.through(run.iter()) {
            let ray = i - first;
            if rows.is_used(i, norms_squared[ray]) {
                let length = omega(i)? / (norms_squared[ray] + rows.damping);
                c[ray] += length * (residuals[ray] - gram.row_times(ray, c));
            }
        }

        // x ← x + Rᵀc.
        data.iter_mut().zip(&*c).for_each(|(data, &c)| *data = T::of(c));
        for &ray in gram.grazing_rows() {
            data[ray] = T::zero();
            operator.line(Direction::Forward, Axis::Row, ray, row)?.add_to(c[ray], x);
        }
        let add = in_precision(|_, step: &[T], x: &mut [T]| add_scaled(x, 1.0, step));
        let update = Update::new(Direction::Forward, None, &add);
        if !operator.update(update, T::buffers(data, x))? {
            return Err(Error::Numerical(
                "an operator with a banded Gram matrix must update an image".into(),
            ));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;
    use backray_projector::projector::Simd;

    /// Noise on the rays that graze a corner is magnified by their tiny norms, which is the hardest case.
    #[test]
    fn a_sweep_by_views_is_the_one_by_rows_on_noise() {
        let a = projector(80, 5, 120);
        let b = gaussian(5 * 120, 1);
        let first_view: Vec<usize> = (0..120).collect();
        let has_vectors = Simd::preferred() != Simd::Portable;
        assert_eq!(a.row_block(&first_view).unwrap().unwrap().banded_gram().unwrap().is_some(), has_vectors);
        let by_rows = Options { lbound: Some(&[f64::NEG_INFINITY]), ..Options::default() };
        let want = last(&solve(Method::Kaczmarz, &a, slice(&b), &[3], None, &by_rows).unwrap());
        let got = solve(Method::Kaczmarz, &a, slice(&b), &[3], None, &Options::default()).unwrap();
        assert_near(&last(&got), &want, 1e-12, "double");

        let b: Vec<f32> = b.iter().map(|&b| b as f32).collect();
        let got = solve(Method::Kaczmarz, &a, &b, &[3], None, &Options::default()).unwrap();
        assert_near(&Col::from_fn(80 * 80, |j| got.x[j].into()), &want, 2e-5, "single");
    }
}
