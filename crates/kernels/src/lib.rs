//! The projection models, their exact entries, and their SIMD products. [`Kernels`] is not generic, so the products are
//! compiled here and nowhere else.
//!
//! A task owns its part of the output and adds to it in a fixed order, so results do not depend on the number of
//! threads.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

#[doc(hidden)]
pub mod exact;
#[doc(hidden)]
pub mod model;

mod back;
mod counts;
mod dispatch;
mod fan;
mod forward;
mod gram;
mod interleaved;
mod product;
mod quotient;
mod simd;
mod transpose;
mod volume;
mod work;

#[doc(hidden)]
pub use dispatch::Kernels;
pub use exact::Scene;
pub use model::Model;
pub use product::{Counting, Entries, Product};
pub use simd::Simd;
