//! Reading and writing HDF5 files.

mod tree;

mod dataset;

mod frames;
mod writer;

pub use dataset::Dataset;
pub use frames::FrameAxis;
pub use tree::{Tree, is_hdf5};
pub use writer::Writer;
