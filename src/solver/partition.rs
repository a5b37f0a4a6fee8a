//! How the rows or columns are divided into blocks.

use super::problem::Problem;
use super::{Blocks, Order, order};
use crate::error::require;
use crate::operator::Axis;
use crate::runtime::memory;
use crate::{Real, Result};

/// The lines of each block, in the order of their visits.
pub fn partition<T: Real>(problem: &Problem<'_, T>, axis: Axis) -> Result<Vec<Vec<usize>>> {
    let lines = axis.lengths(problem.operator.shape()).0;
    let default = if axis == Axis::Row { order::views(problem)? } else { None }.unwrap_or(lines.min(10));
    let (count, listed) = match problem.options.blocks.unwrap_or(Blocks::Count(default)) {
        Blocks::Count(count) => (count, None),
        Blocks::Listed(lists) => (lists.len(), Some(lists)),
    };
    require!(count >= 1 && (count <= lines || listed.is_some()), "blocks", "must be from 1 to {lines}");
    let cut = |block: usize| (block as u128 * lines as u128 / count as u128) as usize;
    let block = |block: usize| match listed {
        None => memory::collect("blocks", cut(block)..cut(block + 1)),
        Some(lists) => {
            order::check_lines("blocks", &lists[block], lines)?;
            let mut lines = memory::collect("blocks", lists[block].iter().copied())?;
            lines.sort_unstable();
            require!(lines.is_sorted_by(|a, b| a < b), "blocks", "list {} has a repeated entry", block + 1);
            Ok(lines)
        }
    };
    order::of_items(problem.options.order, count)?.into_iter().map(block).collect()
}

/// The rows of ordered subsets: every so-manyth view, with the subsets in a spread order.
pub fn subsets<T: Real>(problem: &Problem<'_, T>, default: usize) -> Result<Vec<Vec<usize>>> {
    let count = match problem.options.blocks {
        Some(Blocks::Listed(_)) => return partition(problem, Axis::Row),
        Some(Blocks::Count(count)) => Some(count),
        None => None,
    };
    let known = order::views(problem)?.or((count.unwrap_or(default) == 1).then_some(1));
    let views = crate::check::given("views", known, "ordered subsets, since A does not know its views")?;
    let (count, each) = (count.unwrap_or(default.min(views)), problem.b.len() / views);
    require!((1..=views).contains(&count), "blocks", "must be from 1 to the number of views, {views}");
    let rows = |first: usize| {
        memory::collect(
            "blocks",
            (0..(views - first).div_ceil(count) * each).map(|i| (first + i / each * count) * each + i % each),
        )
    };
    let order =
        if let Order::Listed(_) = problem.options.order { problem.options.order } else { Order::Spread };
    order::of_items(order, count)?.into_iter().map(rows).collect()
}
