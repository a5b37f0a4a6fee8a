//! Kaczmarz's updates for the rows R of a whole view at once. This is possible only without bounds.
//!
//! The updates add up to x ← x + Rᵀc. Row i has the residual bᵢ − (Rx)ᵢ − (RRᵀc)ᵢ with the c so far, and RRᵀ has a
//! narrow band. So a view costs two products and a banded solve, and gives the same iterate as one row after another
//! (Elfving and Nikazad, 2009). Storage: the bands.

use super::rows::{Cursor, Rows, cells};
use crate::driver::Problem;
use crate::parameters::order::Way;
use backray_core::operator::vector::add_scaled;
use backray_core::operator::{Axis, Banded, Direction, LineBuffer, Operator, Products, Update, in_precision};
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Error, Real, Result};

/// A function that gives the relaxation parameter ω for a row.
pub type Omega<'a> = dyn FnMut(usize) -> Result<f64> + 'a;

struct View<'p> {
    operator: Box<dyn Operator + 'p>,
    gram: Banded,
}

pub struct ByViews<'p> {
    views: Vec<View<'p>>,
    rays: usize,
    /// A row with a squared norm below this only grazes the grid. Its coefficient c is large and would magnify the
    /// rounding errors of the projection kernels, so the row's explicit entries are used instead.
    grazing: f64,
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

/// Splits an order into runs of consecutive entries that lie in the same view.
fn runs(order: &[usize], rays: usize) -> impl DoubleEndedIterator<Item = &[usize]> {
    order.chunk_by(move |a, b| a / rays == b / rays)
}

/// Whether a run covers at least a third of its view. A shorter run is quicker row by row.
fn is_long(run: &[usize], rays: usize) -> bool {
    3 * run.len() >= rays
}

impl<'p> ByViews<'p> {
    /// Prepares sweeps by views. None if the problem does not allow them, or if they would be slower for this order.
    pub fn new<T: Real>(problem: &Problem<'p, T>, order: &[usize]) -> Result<Option<Self>> {
        let whole = problem.operator;
        let Some(geometry) = whole.geometry().filter(|_| problem.bounds.is_none()) else { return Ok(None) };
        let rays = geometry.bins_per_view();
        let in_long_runs: usize =
            runs(order, rays).filter(|run| is_long(run, rays)).map(<[usize]>::len).sum();
        if geometry.kind().dimensions() == 3 || 2 * in_long_runs < problem.b.len() {
            return Ok(None);
        }

        let mut views = memory::collect("the views", geometry.views().iter().map(|_| None))?;
        parallel::for_each(
            views.iter_mut().enumerate(),
            problem.n() as f64 * geometry.views().len() as f64,
            |(view, slot)| {
                let rows = memory::collect("the views", view * rays..(view + 1) * rays)?;
                if let Some(operator) = whole.row_block(&rows)? {
                    *slot = operator.banded_gram()?.map(|gram| View { operator, gram });
                }
                Ok(())
            },
        )?;
        let Some(views) = views.into_iter().collect() else { return Ok(None) };
        let [height, width, _] = geometry.grid().pixel;
        Ok(Some(Self { views, rays, grazing: height.min(width).powi(2) }))
    }

    pub fn sweep<T: Real>(
        &self,
        rows: &Rows<'_, T>,
        order: &[usize],
        way: Way,
        omega: &mut Omega<'_>,
        workspace: &mut Workspace<T>,
        x: &mut [T],
    ) -> Result<()> {
        memory::grow("a view", &mut workspace.data, self.rays)?;
        memory::grow("a view", &mut workspace.residuals, self.rays)?;
        memory::grow("a view", &mut workspace.c, self.rays)?;
        let mut cursor = Cursor::default();
        for run in way.through(runs(order, self.rays)) {
            interrupt::poll()?;
            if is_long(run, self.rays) {
                self.visit(rows, run, way, omega, workspace, x)?;
            } else {
                way.through(run.iter())
                    .try_for_each(|&i| rows.update(i, || omega(i), cells(x), &mut cursor))?;
            }
        }
        Ok(())
    }

    fn visit<T: Real>(
        &self,
        rows: &Rows<'_, T>,
        run: &[usize],
        way: Way,
        omega: &mut Omega<'_>,
        workspace: &mut Workspace<T>,
        x: &mut [T],
    ) -> Result<()> {
        let Self { views, rays, grazing } = self;
        let Workspace { data, residuals, c, row } = workspace;
        let first = run[0] / *rays * *rays;
        let View { operator, gram } = &views[first / *rays];
        let norms_squared = gram.diagonal();
        let grazes = |ray: &usize| norms_squared[*ray] > 0.0 && norms_squared[*ray] < *grazing;

        // r = b − Rx.
        operator.forward(x, data)?;
        let b = &rows.b[first..][..*rays];
        residuals.iter_mut().zip(b.iter().zip(&*data)).for_each(|(r, (b, rx))| *r = b.wide() - rx.wide());
        for ray in (0..*rays).filter(grazes) {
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
        for ray in (0..*rays).filter(grazes) {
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
