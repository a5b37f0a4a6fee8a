//! Reading images and scans from a scanner's files, and writing volumes.
//!
//! This is a part of the crate `backray`, which re-exports what is meant for users. The rest may change in any release.

mod fault;
mod sample;
mod unit;
mod window;

mod text;

mod angles;
mod fields;

mod image_file;
mod plain;
mod stack;

mod hdf5;
mod mrc;
mod png;
mod tiff;

mod folder;
mod images;

mod header;

mod entry;
mod series;

mod bruker;
mod data_exchange;
mod image_series;
mod nikon;
mod nxtomo;

mod grid;
mod scan_options;

mod merge;
mod scan;
mod volume;

#[doc(hidden)]
pub use grid::field_of_view;
pub use images::{ImageSeries, Images, Selection, read_images};
pub use merge::Origin;
pub use scan::{Measurement, OpenScan, ScanInfo, read_scan};
pub use scan_options::{Angles, Reference, ScanOptions};
pub use unit::{Unit, VoxelSize};
pub use volume::{VolumeWriter, write_volume};
#[doc(hidden)]
pub use window::Window;
