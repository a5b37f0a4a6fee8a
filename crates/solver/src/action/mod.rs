//! The methods that use one row, or one column, at a time.

mod by_views;
pub mod column_action;
mod disjoint_rays;
mod down_and_up;
pub mod kaczmarz;
pub mod mutual_step;
pub mod random_rows;
mod rows;
mod sweep;
pub mod symmetric_sweeps;
pub mod twin;
