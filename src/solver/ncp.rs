//! The normalised cumulative periodogram (Hansen, Kilmer and Kjeldsen, 2006): how far a residual is from white
//! noise, whose periodogram is a straight line.

use crate::error::require;
use crate::operator::space::Space;
use crate::runtime::memory;
use crate::{Error, Real, Result, check};
use num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Ncp {
    transform: Arc<dyn RealToComplex<f64>>,
    signal: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
    smooth: usize,
    recent: VecDeque<f64>,
}

impl Ncp {
    /// Of a distributed residual, each process must hold whole columns.
    pub fn new(
        [length, columns]: [usize; 2],
        smooth: usize,
        held: usize,
        is_distributed: bool,
    ) -> Result<Self> {
        let fits = if is_distributed {
            held.is_multiple_of(length)
        } else {
            length.checked_mul(columns) == Some(held)
        };
        require!(fits, "stoprule.res_dims", "{length} x {columns} does not fit a residual of {held} values");
        require!(length >= 2, "stoprule.res_dims", "a column needs at least 2 values");
        memory::expect_room("the NCP rule's transform", 160.0 * length as f64)?;
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        Ok(Self {
            signal: memory::zeros("the NCP rule", length)?,
            spectrum: memory::zeros("the NCP rule", length / 2 + 1)?,
            scratch: memory::zeros("the NCP rule", transform.get_scratch_len())?,
            transform,
            smooth: check::at_least_one("stoprule.ncp_smooth", smooth)?,
            recent: VecDeque::new(),
        })
    }

    /// Whether this residual is further from white noise than each of the last few.
    pub fn has_risen<T: Real>(&mut self, residual: &[T], space: Space<'_>) -> Result<bool> {
        let mut totals = [0.0; 2];
        for column in residual.chunks(self.signal.len()) {
            if let Some(distance) = self.distance(column)? {
                totals = [totals[0] + distance, totals[1] + 1.0];
            }
        }
        space.sum_all(&mut totals)?;
        let mean = totals[0] / totals[1];
        let is_full = self.recent.len() == self.smooth;
        let has_risen = is_full && self.recent.iter().all(|&earlier| mean > earlier);
        if is_full {
            self.recent.pop_front();
        }
        self.recent.push_back(mean);
        Ok(has_risen)
    }

    /// None for a constant column, which has no periodogram.
    fn distance<T: Real>(&mut self, column: &[T]) -> Result<Option<f64>> {
        self.signal.iter_mut().zip(column).for_each(|(to, from)| *to = from.wide());
        let transformed =
            self.transform.process_with_scratch(&mut self.signal, &mut self.spectrum, &mut self.scratch);
        transformed.map_err(|error| Error::Numerical(error.to_string()))?;
        let powers = self.spectrum[1..].iter().map(Complex64::norm_sqr);
        let (total, count) = (powers.clone().sum::<f64>(), powers.len() as f64);
        let (mut so_far, mut squares) = (0.0, 0.0);
        for (frequency, power) in powers.enumerate() {
            so_far += power;
            squares += (so_far / total - (frequency + 1) as f64 / count).powi(2);
        }
        Ok((total > 0.0).then(|| squares.sqrt()))
    }
}
