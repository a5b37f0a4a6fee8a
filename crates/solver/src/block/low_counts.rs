//! Damping of MLEM's steps where ordered subsets hold too few counts.
//!
//! A subset is *silent* for a pixel if none of its rays through the pixel has a count. It multiplies the pixel by 0,
//! which no later step can undo. Such a pixel therefore takes only a fraction λ of each step, x ← x·(1 + λ(f − 1)) for
//! the factor f, as in RAMLA (Browne and De Pierro, 1996).

use super::sequence::Sequence;
use super::visit::Block;
use crate::driver::Problem;
use crate::parameters::order::Way;
use backray_core::operator::magnitudes::pixel_sums;
use backray_core::operator::{Direction, Products};
use backray_core::runtime::memory;
use backray_core::{Real, Result};

/// The expected number of counts from one subset at which a pixel takes half of its step.
const COUNTS_FOR_HALF_STEP: f64 = 20.0;
/// The data count as noisy if they have more than one bin unlike both its neighbours for this many bins with counts.
const COUNTED_BINS_PER_SPECKLE: usize = 100;

/// The fraction λ for each pixel, in the subsets' layout; None if no pixel needs damping. Exact data have zeros too,
/// beside the object, but there a pixel of 0 is right.
pub fn shares<T: Real, P: Send>(
    problem: &Problem<'_, T>,
    subsets: &mut Sequence<'_, P>,
    prepare: impl Fn(&Block<'_>) -> Result<P>,
) -> Result<Option<Vec<T>>> {
    let count = subsets.count() as f64;
    let is_counted = |i: usize| problem.b[i] > T::zero();
    if count == 1.0 || (0..problem.b.len()).all(|i| is_counted(i) || !problem.rays.is_live(i)) {
        return Ok(None);
    }
    let mut silent_subsets: Vec<T> = problem.image()?;
    let mut data = problem.data()?;
    let mut image = problem.image()?;
    subsets.for_each(Way::Down, prepare, |subset, _| {
        let counted = &mut data[..subset.lines.len()];
        counted.iter_mut().zip(subset.lines).for_each(|(flag, &i)| *flag = T::of(is_counted(i).into()));
        let sums = &mut image[..subset.matrix.width()];
        subset.matrix.operator.back(counted, sums)?;
        for (sum, seen) in sums.iter_mut().zip(pixel_sums::<T>(&*subset.matrix.operator, subset.ray_weights)?)
        {
            *sum = T::of((sum.is_zero() && !seen.is_zero()).into());
        }
        subset.matrix.scatter(sums, &mut silent_subsets, |_, so_far, is_silent| so_far + is_silent);
        Ok(())
    })?;

    let is_any_silent = silent_subsets.iter().any(|silent| !silent.is_zero());
    subsets.arrangement.restore(&silent_subsets, &mut image)?;
    if !is_any_silent || !(is_speckled(problem) || leaves_counts_unexplained(problem, &image)?) {
        return Ok(None);
    }

    // A Poisson count with the mean N is 0 with the probability exp(−N).
    let share = |silent: f64| {
        let counts = (count / silent).ln();
        if silent > 0.0 { (counts / (counts + COUNTS_FOR_HALF_STEP)).max(1.0 / count) } else { 1.0 }
    };
    silent_subsets.iter_mut().for_each(|value| *value = T::of(share(value.wide())));
    Ok(Some(silent_subsets))
}

/// Whether the undamped iteration would set all pixels to 0 on some ray that has counts.
fn leaves_counts_unexplained<T: Real>(problem: &Problem<'_, T>, silent_subsets: &[T]) -> Result<bool> {
    let survivors = silent_subsets.iter().map(|silent| T::of(silent.is_zero().into()));
    let mut image = memory::collect("an image", survivors)?;
    let surviving = problem.operator.times(Direction::Forward, &image)?;
    let is_unexplained = |i: usize| problem.b[i] > T::zero() && surviving[i].is_zero();
    if !(0..surviving.len()).any(is_unexplained) {
        return Ok(false);
    }
    // A ray that meets no pixel at all does not count.
    image.fill(T::one());
    let lengths = problem.operator.times(Direction::Forward, &image)?;
    Ok((0..lengths.len()).any(|i| is_unexplained(i) && lengths[i] > T::zero()))
}

/// Whether zeros and counts alternate from bin to bin, as only Poisson noise makes them.
fn is_speckled<T: Real>(problem: &Problem<'_, T>) -> bool {
    let is_counted = |i: usize| problem.b[i] > T::zero();
    let is_alone = |&i: &usize| is_counted(i - 1) != is_counted(i) && is_counted(i + 1) != is_counted(i);
    let alone = (1..problem.b.len() - 1).filter(is_alone).filter(|&i| problem.rays.is_live(i)).count();
    COUNTED_BINS_PER_SPECKLE * alone > (0..problem.b.len()).filter(|&i| is_counted(i)).count()
}

#[cfg(test)]
mod tests {
    use crate::{Blocks, Method, Options, solve};
    use backray_core::geometry::Kind;
    use backray_core::operator::{Direction, Products};
    use backray_core::runtime::random;
    use backray_projector::problem::sample_ellipsoids;
    use backray_projector::projector::{Model, Projector};
    use backray_testing::{OBJECT, Setup, arc};
    use rand::RngExt;

    #[test]
    fn no_pixel_is_locked_at_0_and_the_counts_are_explained() {
        let setup = Setup::new(Kind::Parallel, arc(0.0, 7.5, 24));
        let a = Projector::new(setup.geometry(), Model::Joseph).unwrap();
        let truth = sample_ellipsoids::<f64>(&setup.geometry(), &OBJECT).unwrap();
        let mut generator = random::generator(1);
        let few = setup.data().iter().map(|mean| f64::from(generator.random_bool(mean / 100.0))).collect();
        let mut blank_subset = setup.data();
        blank_subset.chunks_mut(Setup::BINS).step_by(12).for_each(|view| view.fill(0.0));
        for b in [few, blank_subset] {
            let options = Options { blocks: Some(Blocks::Count(12)), ..Options::default() };
            let x = solve::<f64>(Method::Mlem, &a, &b, &[3], None, &options).unwrap().x;
            assert!(x.iter().zip(&truth).all(|(&x, &truth)| x > 0.0 || truth == 0.0));
            let explained =
                a.times(Direction::Forward, &x).unwrap().iter().sum::<f64>() / b.iter().sum::<f64>();
            assert!((explained - 1.0).abs() < 0.15, "{explained}");
        }
    }
}
