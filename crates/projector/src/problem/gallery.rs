//! The phantoms of AIR Tools II. In the formulas, rows `r` and columns `c` count from 1.

use super::ellipsoids::{HEAD, Shape};
use backray_core::fft::{self, FftDirection};
use backray_core::geometry::Vector;
use backray_core::require;
use backray_core::runtime::{interrupt, memory, parallel, random};
use backray_core::{Result, check};
use ndarray::{Array2, ShapeBuilder, s};
use num_complex::Complex64;
use rand::RngExt;

backray_core::named_enum! {
    /// An N×N image with values from 0 to 1.
    Phantom, "name" {
        /// The modified Shepp–Logan head.
        SheppLogan = "shepplogan",
        /// Up to four Gaussian bumps.
        Smooth = "smooth",
        /// Random near-horizontal streaks, 0 or 1.
        Binary = "binary",
        /// Random blobs of the values ½ and 1.
        ThreePhases = "threephases",
        /// Random blobs as in `ThreePhases`, with smooth variation inside them, on a smooth background.
        ThreePhasesSmooth = "threephasessmooth",
        /// The gaps between the streaks of `Binary`, in four values.
        FourPhases = "fourphases",
        /// Random Voronoi cells.
        Grains = "grains",
        /// Random patches whose spectrum follows a power law.
        PowerLaw = "ppower",
        /// One tectonic plate sliding under another.
        Tectonic = "tectonic",
    }
}

/// The distribution of the random numbers that a phantom asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Distribution {
    /// Uniform from 0 to 1.
    Uniform,
    /// Standard normal.
    Normal,
}

type Draw<'a> = dyn Fn(Distribution, &mut [f64]) -> Result<()> + 'a;

/// The settings of [`phantom`]. None takes the default, which is given in brackets.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct PhantomSettings<'a> {
    /// The number of bumps of `smooth` (4), of blobs of each phase (100), or of cells of `grains` (3√N).
    pub count: Option<usize>,
    /// The variation within the phases of `threephasessmooth` (1.8).
    pub variation: Option<f64>,
    /// The fraction of the pixels of `ppower` that are not zero (0.3).
    pub share: Option<f64>,
    /// The exponent of the power law in the spectrum of `ppower` (2).
    pub power: Option<f64>,
    /// The seed of the library's random generator.
    pub seed: u64,
    /// A function that fills a slice with random numbers in place of the library's generator, for instance from
    /// MATLAB's.
    pub draw: Option<&'a Draw<'a>>,
}

type Image = Array2<f64>;

/// Makes the phantoms that need random numbers, on `n`×`n` pixels.
struct RandomPhantoms<'a> {
    n: usize,
    draw: Option<&'a Draw<'a>>,
    generator: random::Generator,
}

/// The `n`×`n` image of a phantom, column by column.
pub fn phantom(which: Phantom, n: usize, settings: &PhantomSettings<'_>) -> Result<Vec<f64>> {
    require!((1..1 << 16).contains(&n), "N", "must be from 1 to 65535, but is {n}");
    let mut random_phantoms =
        RandomPhantoms { n, draw: settings.draw, generator: random::generator(settings.seed) };
    let count = |default: usize| check::at_least_one("count", settings.count.unwrap_or(default));
    let image = match which {
        Phantom::SheppLogan => shepp_logan(n)?,
        Phantom::Smooth => smooth(n, count(4)?)?,
        Phantom::Binary => random_phantoms.streaks()?,
        Phantom::ThreePhases => {
            let [first, second] = random_phantoms.phases(count(100)?)?;
            normalized(image_from(n, |r, c| {
                if second[[r, c]] >= 0.55 { 1.0 } else { 2.0 * f64::from(u8::from(first[[r, c]] >= 0.35)) }
            })?)
        }
        Phantom::ThreePhasesSmooth => random_phantoms.smooth_phases(
            count(100)?,
            check::non_negative("variation", settings.variation.unwrap_or(1.8))?,
        )?,
        Phantom::FourPhases => four_phases(&random_phantoms.streaks()?)?,
        Phantom::Grains => random_phantoms.grains(count((3.0 * (n as f64).sqrt()).round() as usize)?)?,
        Phantom::PowerLaw => {
            random_phantoms.power_law(settings.share.unwrap_or(0.3), settings.power.unwrap_or(2.0))?
        }
        Phantom::Tectonic => tectonic(n)?,
    };
    Ok(image.into_raw_vec_and_offset().0)
}

/// A column-major image from its value at each row and column, counted from 0.
fn image_from(n: usize, value: impl Fn(usize, usize) -> f64 + Sync) -> Result<Image> {
    let mut values = memory::zeros("the phantom", n * n)?;
    parallel::for_each(values.chunks_mut(n).enumerate(), 100.0 * (n * n) as f64, |(c, column)| {
        column.iter_mut().enumerate().for_each(|(r, pixel)| *pixel = value(r, c));
        Ok(())
    })?;
    Ok(Image::from_shape_vec((n, n).f(), values).expect("there are n·n values"))
}

fn largest(image: &Image) -> f64 {
    image.fold(0.0, |largest, &value| value.max(largest))
}

fn normalized(mut image: Image) -> Image {
    let largest = largest(&image);
    if largest > 0.0 {
        image /= largest;
    }
    image
}

fn shepp_logan(n: usize) -> Result<Image> {
    let (shapes, middle) = (HEAD.map(|ellipse| Shape::new(&ellipse, [1.0; 3], 2)), 0.5 * (n - 1) as f64);
    let place = |index: usize| (index as f64 - middle) / middle.max(0.5);
    image_from(n, |r, c| {
        shapes.iter().map(|shape| shape.value_at(Vector([place(c), -place(r), 0.0]))).sum::<f64>().max(0.0)
    })
}

fn smooth(n: usize, count: usize) -> Result<Image> {
    const BUMPS: [[f64; 3]; 4] = [[1.0, 0.6, 0.6], [0.5, 0.5, 0.3], [0.7, 0.2, 0.7], [0.9, 0.8, 0.2]];
    require!(count <= BUMPS.len(), "count", "must be from 1 to 4, but is {count}");
    let term =
        |index: usize, centre: f64, width: f64| (((index + 1) as f64 / n as f64 - centre) / width).powi(2);
    image_from(n, |r, c| {
        BUMPS[..count]
            .iter()
            .map(|[height, c0, r0]| height * (-term(c, *c0, 0.3) - term(r, *r0, 0.25)).exp())
            .sum()
    })
    .map(normalized)
}

fn tectonic(n: usize) -> Result<Image> {
    let [n5, n7, n13, n20] = [5, 7, 13, 20].map(|part| (2 * n + part) / (2 * part));
    let fault = 5 * n13;
    image_from(n, |r, c| {
        let (r, c) = (r + 1, c + 1);
        let sunk = c.div_ceil(2) - fault.min(c + 1) / 2;
        let in_left = (c <= fault && (n5..=2 * n5).contains(&r))
            || ((fault..=12 * n13).contains(&c) && (n5 + sunk..=2 * n5 + sunk).contains(&r));
        let in_ridge = r < n5 && 2 * (n5 - r) - 1 <= n20.min(c.saturating_sub(fault));
        let in_right = in_ridge || (c >= fault && (n5..=n5 + n7).contains(&r));
        if in_left { 1.0 } else { 0.75 * f64::from(u8::from(in_right)) }
    })
}

/// Gives the 8-connected regions of zeros the values 1, 0.66, 0.33 and 0 in turn.
fn four_phases(streaks: &Image) -> Result<Image> {
    const UNSEEN: f64 = -1.0;
    let n = streaks.nrows();
    let mut image = image_from(n, |r, c| if streaks[[r, c]] == 0.0 { UNSEEN } else { 0.0 })?;
    let (mut values, mut front) = ([1.0, 0.66, 0.33, 0.0].into_iter().cycle(), Vec::new());
    for (c, r) in ndarray::indices((n, n)) {
        let Some(value) = (image[[r, c]] == UNSEEN).then(|| values.next()).flatten() else { continue };
        interrupt::poll()?;
        front.push([r, c]);
        while let Some([r, c]) = front.pop() {
            for (down, right) in ndarray::indices((3, 3)) {
                let next = [(r + down).wrapping_sub(1), (c + right).wrapping_sub(1)];
                if let Some(pixel) = image.get_mut(next).filter(|pixel| **pixel == UNSEEN) {
                    *pixel = value;
                    memory::push("the phantom", &mut front, next)?;
                }
            }
        }
    }
    Ok(image)
}

impl RandomPhantoms<'_> {
    fn random(&mut self, distribution: Distribution, count: usize) -> Result<Vec<f64>> {
        let mut values = memory::zeros("the random numbers", count)?;
        match (self.draw, distribution) {
            (Some(draw), _) => draw(distribution, &mut values)?,
            (None, Distribution::Uniform) => values.fill_with(|| self.generator.random()),
            (None, Distribution::Normal) => values.fill_with(|| random::normal(&mut self.generator)),
        }
        check::finite("draw", &values).map(|()| values)
    }

    /// `count` random points as (column, row), each from 0 to `side`. All the columns are drawn first.
    fn centres(&mut self, count: usize, side: usize) -> Result<Vec<(f64, f64)>> {
        let drawn = self.random(Distribution::Uniform, count.saturating_mul(2))?;
        memory::collect(
            "count",
            drawn.iter().zip(&drawn[count..]).map(|(c, r)| (side as f64 * c, side as f64 * r)),
        )
    }

    fn grains(&mut self, cells: usize) -> Result<Image> {
        let margin = (self.n + 5) / 10;
        let mut centres = self.centres(cells, self.n + 2 * margin)?;
        centres
            .iter_mut()
            .for_each(|(c, r)| (*c, *r) = (c.ceil() - (margin + 1) as f64, r.ceil() - (margin + 1) as f64));
        let nearest = |r: usize, c: usize| {
            let distances = centres.iter().map(|(c0, r0)| (c as f64 - c0).powi(2) + (r as f64 - r0).powi(2));
            distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(cell, _)| cell as f64)
        };
        image_from(self.n, nearest).map(normalized)
    }

    /// The two sums of blobs whose level sets are the phases.
    fn phases(&mut self, count: usize) -> Result<[Image; 2]> {
        let (n, sigma) = (self.n, self.n as f64 / 40.0);
        let mut blobs = |stretch: f64, power: i32| {
            let centres = self.centres(count, n)?;
            let term = |index: usize, centre: f64, width: f64| {
                (((index + 1) as f64 - centre) / width).abs().powi(power)
            };
            let exponents =
                |r, c| centres.iter().map(move |&(c0, r0)| term(c, c0, stretch * sigma) + term(r, r0, sigma));
            image_from(n, |r, c| {
                exponents(r, c).filter(|&exponent| exponent < 50.0).map(|exponent| (-exponent).exp()).sum()
            })
        };
        Ok([blobs(2.5, 3)?, blobs(2.0, 2)?])
    }

    fn smooth_phases(&mut self, count: usize, variation: f64) -> Result<Image> {
        let phases = self.phases(count)?;
        let mut image = self.power_law(1.0, 2.5)? * (variation / 3.0);
        for (phase, (level, base)) in phases.iter().zip([(0.35, 0.8), (0.55, 0.3)]) {
            let (least, most) = (
                phase.iter().copied().filter(|&value| value >= level).fold(f64::INFINITY, f64::min),
                largest(phase),
            );
            image.zip_mut_with(phase, |pixel, &value| {
                *pixel = if value >= level { (value - least) / most * variation + base } else { *pixel }
            });
        }
        Ok(normalized(image))
    }

    fn power_law(&mut self, share: f64, power: f64) -> Result<Image> {
        require!((0.0..=1.0).contains(&share), "share", "must be from 0 to 1, but is {share}");
        require!(power.abs() <= 50.0, "power", "must be finite, and at most 50 in size");
        let side = self.n.next_multiple_of(2);
        let square = |index: usize| ((2 * index + 1) as f64 / side as f64 - 1.0).powi(2);
        let wave = |(i, phase): (usize, f64)| {
            Complex64::from_polar(
                (square(i / side) + square(i % side)).powf(-0.5 * power),
                std::f64::consts::TAU * phase,
            )
        };
        let mut field = memory::collect(
            "the phantom",
            self.random(Distribution::Normal, side * side)?.into_iter().enumerate().map(wave),
        )?;
        let transform = fft::complex(side, FftDirection::Inverse);
        for _ in 0..2 {
            field
                .chunks_mut(side)
                .try_for_each(|column| interrupt::poll().map(|()| transform.process(column)))?;
            ndarray::indices((side, side))
                .into_iter()
                .filter(|(c, r)| r < c)
                .for_each(|(c, r)| field.swap(c * side + r, r * side + c));
        }
        let mut sizes = memory::collect("the phantom", field.iter().map(|value| value.norm()))?;
        let (kept, most) =
            ((share * sizes.len() as f64).round() as usize, sizes.iter().copied().fold(0.0, f64::max));
        let least = if kept == 0 {
            f64::INFINITY
        } else {
            *sizes.select_nth_unstable_by(kept - 1, |a, b| b.total_cmp(a)).1
        };
        image_from(self.n, |r, c| {
            Some(field[c * side + r].norm()).filter(|&size| size >= least).map_or(0.0, |size| size / most)
        })
    }

    /// The `binary` phantom: the band around the zero level of a Gaussian random field that is smoother along the rows.
    /// The widths and the level give a mean of 0.44, with 15% of horizontal and 31% of vertical neighbours different.
    fn streaks(&mut self) -> Result<Image> {
        const REACH: usize = 9;
        const LEVEL: f64 = 0.583;
        let side = self.n + 2 * REACH;
        let noise = Image::from_shape_vec((side, side).f(), self.random(Distribution::Normal, side * side)?)
            .expect("there are side·side values");
        let term = |index: usize, width: f64| ((index as f64 - REACH as f64) / width).powi(2);
        let kernel = Image::from_shape_fn((2 * REACH + 1, 2 * REACH + 1).f(), |(r, c)| {
            (-0.5 * (term(r, 1.12) + term(c, 2.5))).exp()
        });
        let level = LEVEL * kernel.fold(0.0, |sum, weight| sum + weight * weight).sqrt();
        let field = |r: usize, c: usize| {
            ndarray::Zip::from(noise.slice(s![r..=r + 2 * REACH, c..=c + 2 * REACH]))
                .and(&kernel)
                .fold(0.0, |sum, a, b| sum + a * b)
        };
        image_from(self.n, |r, c| f64::from(u8::from(field(r, c).abs() < level)))
    }
}
