//! A flat (white) or a dark field.

use super::Array;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};

const NAMES: [&str; 2] = ["white", "dark"];

/// The length of one frame, where the data and the fields are vectors whose sizes do not show it: the shortest field
/// that is not constant. None if the sizes can be taken as they are.
pub fn frame_in_vectors<T: Real>(data_size: [usize; 3], fields: [Array<'_, T>; 2]) -> Result<Option<usize>> {
    let is_vector = |size: [usize; 3]| size.iter().filter(|&&length| length > 1).count() <= 1;
    if !is_vector(data_size) || !fields.iter().all(|&(_, size)| is_vector(size)) {
        return Ok(None);
    }
    let count: usize = data_size.iter().product();
    let varying =
        NAMES.into_iter().zip(fields).filter(|(_, (values, _))| values.iter().any(|&v| v != values[0]));
    let lengths =
        varying.map(|(name, (values, _))| (name, values.len())).filter(|&(_, length)| length != count);
    let Some((name, frame)) = lengths.min_by_key(|&(_, length)| length).filter(|_| count > 1) else {
        return Ok(None);
    };
    let is_whole = |length: usize| length.is_multiple_of(frame);
    require!(
        is_whole(count) && fields.iter().all(|(values, _)| values.len() == 1 || is_whole(values.len())),
        name,
        "has {frame} values, which are not one frame of the data's {count} and of the other field; give the arrays' \
         sizes, as bins x [rows] x frames"
    );
    Ok(Some(frame))
}

/// The sizes of a field of `length` values that is one number, or frames end to end.
pub fn as_frames(length: usize, frame: usize) -> [usize; 3] {
    if length == 1 { [1; 3] } else { [frame, length / frame, 1] }
}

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

    /// The field's mean at the detector pixel of the data's entry i.
    #[inline]
    pub fn at(&self, i: usize) -> f64 {
        let size = self.data_size;
        self.mean[self.position([i % size[0], i / size[0] % size[1], i / (size[0] * size[1])])]
    }
}
