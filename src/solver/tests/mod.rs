//! What every method promises.

mod arrays;
mod every_option;
mod histories;
mod ray_weights;
mod transposes;
