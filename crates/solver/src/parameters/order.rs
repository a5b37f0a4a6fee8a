//! The orders in which rows, columns, views and blocks are visited.

use super::views::Views;
use crate::driver::Problem;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, check};

/// The order in which rows, columns or blocks are visited.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub enum Order<'a> {
    /// By index. The exceptions are ordered subsets, and a `Blocks::Count` for twin and mutual step, which are spread.
    #[default]
    Natural,
    /// Golden-ratio order: each view (or block) is far from the last few, which converges much faster than consecutive
    /// angles.
    Spread,
    /// The listed indices, counted from 0; repeats and omissions are allowed.
    Listed(&'a [usize]),
    /// By index, also for ordered subsets and for the blocks of twin and mutual step.
    Numbered,
}

/// The direction of a sweep: `Down` from the first row or block of an order to the last, or `Up` in reverse.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Down,
    Up,
}

impl Way {
    pub fn opposite(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }

    /// Iterates over the items in this direction.
    pub fn through<I: DoubleEndedIterator>(self, mut items: I) -> impl Iterator<Item = I::Item> {
        std::iter::from_fn(move || if self == Self::Down { items.next() } else { items.next_back() })
    }
}

/// The indices 0..`count`, in an order in which every few consecutive entries are spread over the whole range: the i-th
/// is the rank of i times the golden ratio, modulo 1 (Köhler, 2004).
fn spread(count: usize) -> Result<Vec<usize>> {
    let mut by_place = memory::collect("order", 0..count)?;
    by_place.sort_unstable_by_key(|&i| (i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut order = memory::zeros("order", count)?;
    by_place.into_iter().enumerate().for_each(|(rank, i)| order[i] = rank);
    Ok(order)
}

/// A copy of a list of row, column or block indices, checked to be non-empty and below `count`.
pub fn checked_list(name: &str, lines: &[usize], count: usize) -> Result<Vec<usize>> {
    require!(!lines.is_empty(), name, "has an empty list");
    check::among(name, lines, count)?;
    memory::collect(name, lines.iter().copied())
}

impl Order<'_> {
    /// The order of `count` items that are not grouped into views, such as columns or blocks.
    pub(crate) fn of_items(self, count: usize) -> Result<Vec<usize>> {
        match self {
            Self::Natural | Self::Numbered => memory::collect("order", 0..count),
            Self::Spread => spread(count),
            Self::Listed(items) => checked_list("order", items, count),
        }
    }

    /// The order of the rows. A spread order spreads the views, and so takes the option `views`.
    #[doc(hidden)]
    pub fn of_rows<T>(self, views: &mut Option<usize>, problem: &Problem<'_, T>) -> Result<Vec<usize>> {
        let Self::Spread = self else { return self.of_items(problem.b.len()) };
        let views = Views::needed(views, problem, "a spread order")?;
        views.rows_of(spread(views.live.len())?.into_iter())
    }
}

#[cfg(test)]
mod tests {
    use super::spread;

    #[test]
    fn a_spread_order_visits_each_once_and_never_a_neighbour_next() {
        let order = spread(180).unwrap();
        assert!((0..180).all(|view| order.contains(&view)));
        assert!(order.windows(2).all(|pair| pair[0].abs_diff(pair[1]) > 60));
    }
}
