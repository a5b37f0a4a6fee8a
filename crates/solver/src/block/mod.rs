//! The methods that use a block of rows, or of columns, at a time.

pub mod arrangement;
pub mod block_column;
pub mod block_row;
mod low_counts;
pub mod mlem;
pub mod os_sart;
pub mod relaxed;
pub mod sequence;
mod submatrix;
pub mod sweeper;
pub mod visit;
