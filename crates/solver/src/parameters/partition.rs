//! How the rows or columns are divided into blocks. Each function gives the row or column indices (*lines*) of each
//! block, with the blocks in the order in which they are visited.

use super::order::{Order, checked_list};
use super::views::Views;
use crate::driver::Problem;
use backray_core::Result;
use backray_core::require;
use backray_core::runtime::memory;

/// The number of blocks if neither the caller nor the views determine it.
const DEFAULT_COUNT: usize = 10;

/// A partition of the rows or columns.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Blocks<'a> {
    /// The number of blocks. They are consecutive and of nearly equal size; ordered subsets interleave the views.
    Count(usize),
    /// The blocks themselves, each a list of row or column indices counted from 0.
    Listed(&'a [Vec<usize>]),
}

pub type Partition = Vec<Vec<usize>>;

/// Blocks of the `n` columns.
pub fn of_columns(blocks: Option<Blocks<'_>>, order: Order<'_>, n: usize) -> Result<Partition> {
    match blocks.unwrap_or(Blocks::Count(DEFAULT_COUNT.min(n))) {
        Blocks::Count(count) => consecutive(&memory::collect("blocks", 0..n)?, count, order),
        Blocks::Listed(lists) => listed(lists, order, n),
    }
}

/// Blocks of consecutive rows, by default one for each view. `views` is taken if it is used.
pub fn of_rows<T>(
    blocks: Option<Blocks<'_>>,
    order: Order<'_>,
    views: &mut Option<usize>,
    problem: &Problem<'_, T>,
) -> Result<Partition> {
    let m = problem.b.len();
    let count = match blocks {
        Some(Blocks::Listed(lists)) => return without_dead(listed(lists, order, m)?, problem),
        Some(Blocks::Count(count)) => Some(count),
        None => None,
    };
    let needs_views = count.is_none() || problem.rays.w().is_some();
    let views = if needs_views { Views::take(views, problem)? } else { None };
    // Dead rays within a view stay in place, so that blocks remain whole views, on which alone a projector is fast.
    let partition = match views {
        Some(views) => {
            consecutive(&views.rows_of(0..views.live.len())?, count.unwrap_or(views.live.len()), order)?
        }
        None => {
            let mut live = memory::collect("blocks", 0..m)?;
            live.retain(|&i| problem.rays.is_live(i));
            consecutive(&live, count.unwrap_or(DEFAULT_COUNT.min(live.len())), order)?
        }
    };
    without_dead(partition, problem)
}

/// Ordered subsets: each of S subsets has every S-th view. By default they are visited in a spread order.
pub fn subsets<T>(
    blocks: Option<Blocks<'_>>,
    default_count: usize,
    order: Order<'_>,
    views: &mut Option<usize>,
    problem: &Problem<'_, T>,
) -> Result<Partition> {
    let count = match blocks {
        Some(Blocks::Listed(_)) => return of_rows(blocks, order, views, problem),
        Some(Blocks::Count(count)) => Some(count),
        None => None,
    };
    if count.unwrap_or(default_count) == 1 {
        let all = memory::collect("blocks", 0..problem.b.len())?;
        return consecutive(&all, 1, order);
    }
    let views = Views::needed(views, problem, "ordered subsets")?;
    let live = views.live.len();
    let count = count.unwrap_or(default_count.min(live));
    require!((1..=live).contains(&count), "blocks", "must be from 1 to the number of views, {live}");
    let order = if let Order::Natural = order { Order::Spread } else { order };
    let subset = |first: usize| views.rows_of((first..live).step_by(count));
    without_dead(order.of_items(count)?.into_iter().map(subset).collect::<Result<_>>()?, problem)
}

/// Blocks of neighbouring views, by default in a spread order; or of rows, if the views are unknown or too few.
pub fn wedges<T>(
    blocks: Blocks<'_>,
    order: Order<'_>,
    views: &mut Option<usize>,
    problem: &Problem<'_, T>,
) -> Result<Partition> {
    let Blocks::Count(count) = blocks else { return of_rows(Some(blocks), order, views, problem) };
    let order = if let Order::Natural = order { Order::Spread } else { order };
    let Some(known) = Views::take(&mut views.clone(), problem)?.filter(|known| count <= known.count) else {
        return of_rows(Some(blocks), order, views, problem);
    };
    *views = None;
    let live = memory::collect("blocks", 0..known.live.len())?;
    let wedges = consecutive(&live, count.min(live.len()), order)?;
    without_dead(
        wedges.into_iter().map(|wedge| known.rows_of(wedge.into_iter())).collect::<Result<_>>()?,
        problem,
    )
}

/// Ordered subsets if the views are known and at least as many as the blocks; else blocks of consecutive rows.
pub fn subsets_or_rows<T>(
    blocks: Blocks<'_>,
    order: Order<'_>,
    views: &mut Option<usize>,
    problem: &Problem<'_, T>,
) -> Result<Partition> {
    if let Blocks::Count(count @ 2..) = blocks
        && let Some(known) = Views::take(&mut views.clone(), problem)?
        && count <= known.count
    {
        // Dead views do not count, so a request for one view in each block still gives that.
        return subsets(Some(Blocks::Count(count.min(known.live.len()))), 1, order, views, problem);
    }
    of_rows(Some(blocks), order, views, problem)
}

fn consecutive(lines: &[usize], count: usize, order: Order<'_>) -> Result<Partition> {
    require!((1..=lines.len()).contains(&count), "blocks", "must be from 1 to {}", lines.len());
    let cut = |block: usize| (block as u128 * lines.len() as u128 / count as u128) as usize;
    let block = |block: usize| memory::collect("blocks", lines[cut(block)..cut(block + 1)].iter().copied());
    order.of_items(count)?.into_iter().map(block).collect()
}

fn listed(lists: &[Vec<usize>], order: Order<'_>, lines: usize) -> Result<Partition> {
    require!(!lists.is_empty(), "blocks", "must be from 1 to {lines}");
    let block = |block: usize| {
        let mut list = checked_list("blocks", &lists[block], lines)?;
        list.sort_unstable();
        require!(list.is_sorted_by(|a, b| a < b), "blocks", "list {} has a repeated entry", block + 1);
        Ok(list)
    };
    order.of_items(lists.len())?.into_iter().map(block).collect()
}

/// Drops the blocks that have no live ray; and the dead rays too, unless a projector needs its views whole.
fn without_dead<T>(mut partition: Partition, problem: &Problem<'_, T>) -> Result<Partition> {
    let is_live = |&i: &usize| problem.rays.is_live(i);
    partition.retain(|rows| rows.iter().any(is_live));
    require!(!partition.is_empty(), "blocks", "hold only rays whose ray_weights are 0");
    if problem.view_rows.is_empty() {
        partition.iter_mut().for_each(|rows| rows.retain(is_live));
    }
    Ok(partition)
}
