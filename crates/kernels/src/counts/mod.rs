//! The number of nonzeros in each column of the matrix, without tracing the rays. The rays that meet a pixel are those
//! whose indices lie between the two ends of its shadow. Where an end falls on a ray (a *tie*), rounding decides
//! whether that ray has an entry, and so the exact code is asked: the counts agree exactly with the matrix's rows.

mod between;
pub mod in_plane;
pub mod upright;
