//! TIFF (revision 6.0), BigTIFF, and ImageJ's stacks.

mod page;

mod chunks;
mod pages;
mod writer;

pub use pages::describe;
pub use writer::Writer;
