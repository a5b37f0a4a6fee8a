//! A white or a dark field.

use super::Array;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};

/// The mean of a field's frames.
pub struct Field {
    mean: Vec<f64>,
    strides: [usize; 3],
    data_size: [usize; 3],
    /// The axis of the frames, if the sizes show it.
    pub view_axis: Option<usize>,
}

impl Field {
    pub fn new<T: Real>(name: &str, (values, size): Array<'_, T>, data_size: [usize; 3]) -> Result<Self> {
        check::finite_vector(name, values, check::element_count(name, &size)?)?;
        let mut differing = (0..3).filter(|&axis| size[axis] != data_size[axis]);
        require!(
            values.len() == 1 || (differing.clone().count() <= 1 && !values.is_empty()),
            name,
            "is {size:?}, but must match the data's {data_size:?} along every axis but that of the views"
        );
        let kept: [usize; 3] =
            std::array::from_fn(|axis| if size[axis] == data_size[axis] { size[axis] } else { 1 });
        let mut field = Self {
            mean: memory::zeros(name, kept.iter().product())?,
            strides: std::array::from_fn(
                |axis| if kept[axis] > 1 { kept[..axis].iter().product() } else { 0 },
            ),
            data_size,
            view_axis: differing.next().filter(|_| values.len() > 1),
        };
        let frames = (values.len() / field.mean.len()) as f64;
        for ((k, j, i), value) in ndarray::indices((size[2], size[1], size[0])).into_iter().zip(values) {
            let at = field.position([i, j, k]);
            field.mean[at] += value.wide();
        }
        field.mean.iter_mut().for_each(|sum| *sum /= frames);
        Ok(field)
    }

    fn position(&self, index: [usize; 3]) -> usize {
        (0..3).map(|axis| index[axis] * self.strides[axis]).sum()
    }

    /// For the data's entry i.
    #[inline]
    pub fn at(&self, i: usize) -> f64 {
        let size = self.data_size;
        self.mean[self.position([i % size[0], i / size[0] % size[1], i / (size[0] * size[1])])]
    }
}
