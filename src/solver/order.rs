//! The orders in which rows, columns, views and blocks are visited.

use super::Order;
use super::problem::Problem;
use crate::error::require;
use crate::runtime::memory;
use crate::{Real, Result, check};

/// 0..`count` in an order in which every few consecutive entries are spread over the whole range: the i-th is
/// the rank of i times the golden ratio, modulo 1 (Köhler, 2004).
pub fn spread(count: usize) -> Result<Vec<usize>> {
    let mut by_place = memory::collect("order", 0..count)?;
    by_place.sort_unstable_by_key(|&i| (i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut order = memory::zeros("order", count)?;
    by_place.into_iter().enumerate().for_each(|(rank, i)| order[i] = rank);
    Ok(order)
}

pub fn check_lines(name: &str, lines: &[usize], count: usize) -> Result<()> {
    require!(!lines.is_empty(), name, "has an empty list");
    let outside = lines.iter().position(|&line| line >= count);
    require!(
        outside.is_none(),
        name,
        "entry {} (counting from 1) is beyond the last of {count}",
        outside.unwrap_or(0) + 1
    );
    Ok(())
}

/// An order of `count` things that have no inner structure.
pub fn of_items(order: Order<'_>, count: usize) -> Result<Vec<usize>> {
    match order {
        Order::Natural => memory::collect("order", 0..count),
        Order::Spread => spread(count),
        Order::Listed(items) => {
            check_lines("order", items, count).and_then(|()| memory::collect("order", items.iter().copied()))
        }
    }
}

/// The number of views, if the operator or the options tell it.
pub fn views<T: Real>(problem: &Problem<'_, T>) -> Result<Option<usize>> {
    let (views, m) =
        (problem.options.views.or(problem.operator.geometry().map(|g| g.views().len())), problem.b.len());
    require!(views.is_none_or(|views| m.is_multiple_of(views)), "views", "must divide the {m} rows evenly");
    Ok(views)
}

/// The rows in the order of the options; a spread order spreads the views.
pub fn of_rows<T: Real>(problem: &Problem<'_, T>) -> Result<Vec<usize>> {
    let m = problem.b.len();
    let Order::Spread = problem.options.order else { return of_items(problem.options.order, m) };
    let views =
        spread(check::given("views", views(problem)?, "a spread order, since A does not know its views")?)?;
    let each = m / views.len();
    memory::collect("order", (0..m).map(|i| views[i / each] * each + i % each))
}
