//! What both total-variation methods share: the diagonal step sizes of Pock and Chambolle (2011) for the matrix
//! [M^½A; ∇], and the half of a step that concerns x and ∇.

use super::differences::Differences;
use super::objective::Sums;
use crate::driver::Bounds;
use backray_core::operator::vector::sum_of;
use backray_core::require;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result};

/// The balance between the primal and the dual step sizes. Any values converge, but not equally fast.
#[derive(Clone, Copy)]
pub struct Balance {
    /// The dual step of a ray of average length.
    pub rays: f64,
    /// How much the differences weigh in a pixel's step, against its rays.
    pub differences: f64,
}

/// The primal variable's side of the method, with the dual variable of the differences.
pub struct Descent<T> {
    differences: Differences,
    pub lambda: f64,
    /// The primal step size τ of each unknown.
    tau: Vec<T>,
    /// The dual step size σ of the differences.
    sigma: f64,
    /// The dual variable q of the differences, divided by λ.
    q: Vec<T>,
}

/// All step sizes: those in the [`Descent`], and the dual step size σ of each ray.
pub struct Steps<T> {
    pub descent: Descent<T>,
    pub sigma: Vec<T>,
}

impl<T: Real> Steps<T> {
    pub fn new(differences: Differences, lambda: f64, sums: Sums<T>, balance: Balance) -> Result<Self> {
        let unit = balance.rays * mean_of_nonzeros(&sums.rows);
        let for_differences = balance.differences * mean_of_nonzeros(&sums.columns);
        require!(unit > 0.0 && for_differences > 0.0, "A", "is zero");
        let Sums { rows: mut sigma, columns: mut tau } = sums;
        sigma.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = T::of(unit / sum.wide()));
        tau.iter_mut().for_each(|sum| *sum = T::of(1.0 / (unit * (sum.wide() + for_differences))));
        let descent = Descent {
            lambda,
            sigma: unit * for_differences / (4 * differences.axes) as f64,
            q: memory::zeros("the differences", differences.axes * tau.len())?,
            tau,
            differences,
        };
        Ok(Self { descent, sigma })
    }
}

fn mean_of_nonzeros<T: Real>(sums: &[T]) -> f64 {
    sum_of(sums, sums, |sum, _| sum.abs()) / sums.iter().filter(|sum| !sum.is_zero()).count() as f64
}

impl<T: Real> Descent<T> {
    /// Ascends in q, at the point x̄.
    pub fn ascend(&mut self, x_bar: &[T]) -> Result<()> {
        if self.lambda == 0.0 {
            return Ok(());
        }
        self.differences.ascend(&mut self.q, self.sigma / self.lambda, x_bar)
    }

    /// Descends in x along g + λ∇ᵀq, and leaves the extrapolation x̄ = 2xₖ₊₁ − xₖ in `g`.
    pub fn descend(&self, bounds: Option<&Bounds<T>>, g: &mut [T], x: &mut [T]) -> Result<()> {
        let nanoseconds = 1.5 * x.len() as f64;
        parallel::for_each_run(
            [g, x],
            self.differences.column_length(),
            nanoseconds,
            #[inline(always)]
            |first, g, x| self.descend_in_run(bounds, first, g, x),
        )
    }

    #[inline(always)]
    fn descend_in_run(&self, bounds: Option<&Bounds<T>>, first: usize, g: &mut [T], x: &mut [T]) {
        self.differences.add_transposed(self.lambda, &self.q, first, g);
        for ((g, &x), &tau) in g.iter_mut().zip(&*x).zip(&self.tau[first..]) {
            *g = x - tau * *g;
        }
        let next = g;
        if let Some(bounds) = bounds {
            bounds.clamp_from(first, next);
        }
        for (next, x) in next.iter_mut().zip(x) {
            let x_bar = *next + *next - *x;
            *x = std::mem::replace(next, x_bar);
        }
    }
}
