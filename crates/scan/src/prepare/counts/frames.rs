//! Which axis of an array of counts is which.

/// The sizes and strides of an array of counts, along the detector's columns, its rows and the views.
#[derive(Clone, Copy)]
pub struct Frames {
    pub size: [usize; 3],
    pub stride: [usize; 3],
}

impl Frames {
    /// The layout of a column-major array of `size` whose views run along `view_axis`, by default the last. If the
    /// views come first, the detector columns come last, as in C and NumPy; otherwise the columns come first.
    pub fn new(size: [usize; 3], view_axis: Option<usize>) -> Self {
        let last = if size[2] > 1 { 2 } else { 1 };
        let axes = match view_axis.unwrap_or(last) {
            0 => [last, 3 - last, 0],
            views => [0, 3 - views, views],
        };
        let stride = [1, size[0], size[0] * size[1]];
        Self { size: axes.map(|axis| size[axis]), stride: axes.map(|axis| stride[axis]) }
    }

    pub fn index(&self, place: [usize; 3]) -> usize {
        (0..3).map(|axis| place[axis] * self.stride[axis]).sum()
    }

    pub fn place(&self, index: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| index / self.stride[axis] % self.size[axis])
    }
}
