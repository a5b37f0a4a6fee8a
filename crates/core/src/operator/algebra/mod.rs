//! Operators made of others, without forming a matrix.

mod cancellation;
mod combination;
mod formula;
mod matched;
mod multiple;
mod product;
mod selection;
mod stack;
mod sum;

#[cfg(test)]
mod tests;

pub use combination::Combination;
