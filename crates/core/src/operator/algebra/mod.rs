//! Operators made of others, without forming a matrix.

mod cancellation;
mod combination;
mod constructors;
mod formula;
mod matched;
mod product;
mod row_blocks;
mod scaled;
mod selection;
mod stack;
mod sum;

#[cfg(test)]
mod tests;

pub use combination::Combination;
pub use row_blocks::{blocks_of_parts, quick_block};
