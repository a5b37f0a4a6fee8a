//! Blocks of rows for a wrapper, from the blocks of its parts.

use super::combination::Combination;
use super::formula::WHAT;
use super::selection::Selection;
use crate::Result;
use crate::operator::axis::Axis;
use crate::operator::capability::{LineCost, VoxelOrder};
use crate::operator::forwarded::borrowed;
use crate::operator::interface::{Operator, Part};
use crate::operator::queries::view_of_row;
use crate::runtime::memory;
use std::sync::Arc;

/// A projector with fewer entries than this, estimated as its rays times the grid's rows, is quicker with copies of its
/// rows than with products of whole views.
const MAX_ENTRIES_TO_COPY: f64 = 4e6;
/// Products of whole views pay for rows that fill at least one in this many of those views' rays.
const MAX_RAYS_PER_ROW: usize = 8;

/// The operator of these rows, if it is quicker than going row by row: the operator's own block, or for rows that cut
/// through views a selection from the block of those whole views.
pub fn quick_block<'a>(
    whole: &'a dyn Operator,
    rows: &[usize],
    order: VoxelOrder,
) -> Result<Option<Box<dyn Operator + 'a>>> {
    if let Some(block) = whole.block(rows, order)? {
        return Ok(Some(block));
    }
    let (m, _) = whole.shape();
    if whole.grid().is_none_or(|grid| m as f64 * grid.size[0] as f64 <= MAX_ENTRIES_TO_COPY) {
        return Ok(None);
    }

    let views = whole.views()?;
    let mut covering_rows = Vec::new();
    let mut places = memory::with_capacity(WHAT, rows.len())?;
    let mut view = 0..0;
    for &row in rows {
        if !view.contains(&row) {
            let Some(index) = view_of_row(&views, row) else { return Ok(None) };
            view = views[index].clone();
            if covering_rows.len() + view.len() > MAX_RAYS_PER_ROW * rows.len() {
                return Ok(None);
            }
            memory::reserve(WHAT, &mut covering_rows, view.len())?;
            covering_rows.extend(view.clone());
        }
        places.push(covering_rows.len() - (view.end - row));
    }
    let Some(block) = whole.block(&covering_rows, order)? else { return Ok(None) };
    Ok(Some(Box::new(Combination::of(Selection::new(block.into(), Axis::Row, &places)?))))
}

/// For each part the operator of some of its rows, in some order of the voxels. None unless at least one is a
/// [`quick_block`], and the rest are no slower for being selections: stored matrices, and operators whose rows cost a
/// product anyway.
pub fn blocks_of_parts<'a, 'r>(
    wanted: impl IntoIterator<Item = (&'a (dyn Operator + 'a), &'r [usize], VoxelOrder)>,
) -> Result<Option<Vec<Part<'a>>>> {
    let mut blocks = Vec::new();
    let mut is_quick = false;
    for (part, rows, order) in wanted {
        let may_select = || {
            order == VoxelOrder::Usual
                && matches!(part.properties().line_cost, LineCost::Stored | LineCost::Product)
        };
        let block: Part<'a> = match quick_block(part, rows, order)? {
            Some(block) => {
                is_quick = true;
                block.into()
            }
            None if may_select() => {
                Arc::new(Combination::of(Selection::new(borrowed(part), Axis::Row, rows)?))
            }
            None => return Ok(None),
        };
        memory::push(WHAT, &mut blocks, block)?;
    }
    Ok(is_quick.then_some(blocks))
}
