//! Simulated measurement noise.

use backray_core::operator::space::Space;
use backray_core::operator::vector;
use backray_core::require;
use backray_core::runtime::{interrupt::Pacer, memory, random};
use backray_core::{Error, Result, check};
use rand::RngExt;

/// A kind of noise, with its strength.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// White Gaussian noise whose norm is exactly this fraction of the data's norm.
    Gaussian(f64),
    /// Photon-counting noise, where an unobstructed ray has this mean number of photons. The data are line integrals
    /// both before and after the noise is added; a count of 0 is taken as ½.
    Poisson(f64),
}

/// A copy of the data `b` with noise added.
pub fn add_noise(b: &[f64], noise: Noise, seed: u64) -> Result<Vec<f64>> {
    check::finite("b", b)?;
    let (mut noisy, mut generator, mut pacer) =
        (memory::zeros("the noisy data", b.len())?, random::generator(seed), Pacer::default());
    match noise {
        Noise::Gaussian(level) => {
            let norm = check::non_negative("level", level)? * Space::default().norm(b)?;
            random::fill_normal(&mut noisy, seed, 0);
            Space::default().normalize(&mut noisy)?;
            vector::blend(&mut noisy, norm, 1.0, b);
        }
        Noise::Poisson(dose) => {
            require!(check::positive("dose", dose)? <= 1e18, "dose", "must be at most 1e18");
            for (noisy, integral) in noisy.iter_mut().zip(b) {
                let counts = rand_distr::Poisson::new((dose * (-integral).exp()).max(1e-300));
                let counts = counts.map_err(|_| {
                    Error::invalid("b", format!("the line integral {integral} gives too many photons"))
                })?;
                *noisy = (dose / generator.sample::<f64, _>(counts).max(0.5)).ln();
                pacer.did(0)?;
            }
        }
    }
    Ok(noisy)
}
