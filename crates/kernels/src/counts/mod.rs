//! The number of nonzeros in each column, without tracing the rays. Those that meet a pixel are the whole numbers
//! between the two ends of its shadow. Where an end falls on a ray, rounding decides whether that has an entry, and so
//! the exact code is asked: the counts are exactly those of the rows.

mod between;
pub mod in_plane;
pub mod upright;
