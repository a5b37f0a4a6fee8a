//! The model `fourier`: parallel rays by the Fourier slice theorem, in O(N² log N).
//!
//! The image is taken to be smooth between its pixel centres. A non-uniform FFT (gridding) evaluates its spectrum along
//! one radial line, a [`spoke`], for each view, and an inverse FFT turns that into the projection. Every step is
//! linear, and the back product is their exact transpose whatever the tolerance.

mod gridding;
mod layout;
mod plan;
mod real_fft;
mod slab;
mod spoke;

#[cfg(test)]
mod tests;

pub use layout::Sampling;

use backray_core::operator::{Direction, each_slice};
use backray_core::runtime::memory;
use backray_core::{Buffers, Result};
use backray_kernels::exact::plane::Plane;
use layout::Layout;
use plan::Plan;
use real_fft::Number;
use std::sync::{Arc, OnceLock};

pub struct Fourier {
    layout: Layout,
    plans: Arc<Plans>,
}

#[derive(Default)]
struct Plans {
    single: OnceLock<Plan<f32>>,
    double: OnceLock<Plan<f64>>,
}

impl Fourier {
    pub fn new(plane: &Plane, tolerance: f64, sampling: Sampling) -> Result<Self> {
        Ok(Self { layout: Layout::new(plane, tolerance, sampling)?, plans: Arc::default() })
    }

    /// Shares the FFT plans and the workspace of `other`, a scan that differs only in its views, if their sizes agree.
    pub fn share(&mut self, other: &Self) {
        if self.layout.size == other.layout.size && self.layout.period == other.layout.period {
            self.plans = other.plans.clone();
        }
    }

    pub fn sampling(&self) -> Sampling {
        self.layout.sampling
    }

    /// Projects or backprojects `slices` slices that lie end to end, and overwrites the output.
    pub fn multiply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        match buffers {
            Buffers::F32(input, output) => self.run(&self.plans.single, direction, slices, input, output),
            Buffers::F64(input, output) => self.run(&self.plans.double, direction, slices, input, output),
        }
    }

    fn run<T: Number>(
        &self,
        plan: &OnceLock<Plan<T>>,
        direction: Direction,
        slices: usize,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        let plan = memory::lazily(plan, || Plan::new(&self.layout))?;
        each_slice(slices, input, output).try_for_each(|(input, output)| match direction {
            Direction::Forward => plan.forward(&self.layout, input, output),
            Direction::Back => plan.back(&self.layout, input, output),
        })
    }
}
