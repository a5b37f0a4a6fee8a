//! What every method promises.

mod every_option;
mod fourier;
mod histories;
mod ray_weights;
mod shapes;
mod transposes;
