//! Robust statistics, which a few outliers cannot move.

/// The ratio of the standard deviation of Gaussian noise to its median absolute deviation (MAD).
const MAD_TO_SIGMA: f64 = 1.4826;
/// The most values whose median is found by the branch-free sort of [`median_of_few`], whose cost is quadratic.
const MAX_SHORT_LENGTH: usize = 16;

/// The value below which the fraction `share` of the values lies; 0 if there are none. It reorders the values.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}

/// The median of the values; 0 if there are none. It reorders the values.
pub fn median(values: &mut [f64]) -> f64 {
    if (1..=MAX_SHORT_LENGTH).contains(&values.len()) {
        return median_of_few(values);
    }
    let upper = quantile(values, 0.5);
    if values.is_empty() || values.len() % 2 == 1 {
        return upper;
    }
    let lower = values[..values.len() / 2].iter().copied().fold(f64::NEG_INFINITY, f64::max);
    0.5 * lower + 0.5 * upper
}

/// The median of at most [`MAX_SHORT_LENGTH`] values. It sorts without a branch that depends on the values, which is
/// several times faster in the short windows of a median filter.
fn median_of_few(values: &[f64]) -> f64 {
    // Maps a float's bits to an integer that sorts as `f64::total_cmp` does. The map is its own inverse.
    let key = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let mut sorted = [i64::MAX; MAX_SHORT_LENGTH];
    for (count, value) in (1..).zip(values) {
        let mut carried = key(value.to_bits() as i64);
        for slot in &mut sorted[..count] {
            (*slot, carried) = (carried.min(*slot), carried.max(*slot));
        }
    }
    let at = |rank: usize| f64::from_bits(key(sorted[rank]) as u64);
    let middle = values.len() / 2;
    if values.len() % 2 == 1 { at(middle) } else { 0.5 * at(middle - 1) + 0.5 * at(middle) }
}

/// The standard deviation of values that scatter about 0, estimated from their median magnitude. It overwrites the
/// values.
pub fn scatter(values: &mut [f64]) -> f64 {
    values.iter_mut().for_each(|value| *value = value.abs());
    MAD_TO_SIGMA * median(values)
}

/// The standard deviation of the noise on a smooth series, estimated from its second differences. It overwrites the
/// values.
pub fn noise(series: &mut [f64]) -> f64 {
    let count = series.len().saturating_sub(2);
    for i in 0..count {
        series[i] += series[i + 2] - 2.0 * series[i + 1];
    }
    scatter(&mut series[..count]) / 6f64.sqrt()
}

/// The median of the window of `N` values around the index `at`. At an end of the series the window moves inward.
pub fn median_around<const N: usize>(series: &[f64], at: usize) -> f64 {
    let count = N.min(series.len());
    let first = at.saturating_sub(N / 2).min(series.len() - count);
    let mut window = [0.0; N];
    window[..count].copy_from_slice(&series[first..first + count]);
    median(&mut window[..count])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random;

    #[test]
    fn medians_of_odd_even_and_no_values() {
        assert_eq!(median(&mut [5.0, 1.0, 1e9]), 5.0);
        assert_eq!(median(&mut [5.0, 1.0, 1e9, 2.0]), 3.5);
        assert_eq!(median(&mut []), 0.0);
        assert_eq!(median_around::<3>(&[9.0, 1.0, 2.0, 3.0], 0), 2.0);
    }

    #[test]
    fn the_noise_on_a_ramp_with_a_step_is_its_standard_deviation() {
        let draws = {
            let mut draws = [0.0; 4000];
            random::fill_normal(&mut draws, 1, 0);
            draws
        };
        let value = |i: usize| i as f64 + if i > 2000 { 1e6 } else { 0.0 } + 0.3 * draws[i];
        assert!((noise(&mut (0..4000).map(value).collect::<Vec<_>>()) - 0.3).abs() < 0.02);
    }

    #[test]
    fn the_median_of_few_values_is_that_of_their_sorted_list() {
        for count in 1..=MAX_SHORT_LENGTH + 2 {
            let mut values: Vec<f64> = (0..count).map(|i| ((7 * i * i + count) % 11) as f64 - 5.5).collect();
            let found = median(&mut values.clone());
            values.sort_by(f64::total_cmp);
            assert_eq!(found, 0.5 * (values[(count - 1) / 2] + values[count / 2]));
        }
    }
}
