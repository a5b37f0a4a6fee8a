//! Transposes a block of numbers, four lines at a time; and splits an array into its even and its odd entries.

use crate::model::arithmetic::Rounding;
use crate::simd::Lanes;

/// The shape of a transposed copy. It writes `count` lines of `length` numbers, `to_stride` apart. Entry i of line j
/// comes from index i·`from_stride` + j.
#[derive(Clone, Copy)]
pub struct Transposition {
    pub count: usize,
    pub length: usize,
    pub from_stride: usize,
    pub to_stride: usize,
}

impl Transposition {
    pub fn set<V: Lanes>(self, from: &[V::Element], to: &mut [V::Element]) {
        self.write::<V, false>(from, to);
    }

    pub fn add<V: Lanes>(self, from: &[V::Element], to: &mut [V::Element]) {
        self.write::<V, true>(from, to);
    }

    fn write<V: Lanes, const ADDS: bool>(self, from: &[V::Element], to: &mut [V::Element]) {
        let Self { count, length, from_stride, to_stride } = self;
        if count < 4 || length < V::COUNT {
            for (j, i) in ndarray::indices((count, length)) {
                let entry = &mut to[j * to_stride + i];
                *entry = if ADDS { *entry + from[i * from_stride + j] } else { from[i * from_stride + j] };
            }
            return;
        }
        V::enable(
            #[inline(always)]
            || {
                // The last vector and the last four lines are moved back, so that they overlap the ones before.
                for next_entry in (0..length).step_by(V::COUNT) {
                    let i = next_entry.min(length - V::COUNT);
                    let is_new = V::constant(1.0) - V::first_lanes(next_entry - i);
                    // Equal lengths leave one bounds check for all the lanes.
                    let mut sources = [&from[..count]; 16];
                    for (lane, source) in sources[..V::COUNT].iter_mut().enumerate() {
                        *source = &from[(i + lane) * from_stride..][..count];
                    }
                    for next_line in (0..count).step_by(4) {
                        let j = next_line.min(count - 4);
                        let vectors = V::from_quads(
                            #[inline(always)]
                            |lane| sources[lane][..count][j..].first_chunk().expect("four lines are left"),
                        );
                        for (k, vector) in vectors.into_iter().enumerate() {
                            let line = &mut to[(j + k) * to_stride + i..];
                            if !ADDS {
                                vector.store(line);
                            } else if j + k >= next_line {
                                vector.times_plus(is_new, V::load(line)).store(line);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// Copies the even entries of `values` to `evens`, and the odd ones to `odds`.
#[inline(always)]
pub fn split_even_odd<V: Lanes>(values: &[V::Element], evens: &mut [V::Element], odds: &mut [V::Element]) {
    let even_places = V::lane_numbers().times_plus(V::constant(2.0), V::constant(V::Element::MAGIC));
    let odd_places = even_places + V::constant(1.0);
    let done = if V::WINDOW == V::COUNT { values.len() / (2 * V::COUNT) * V::COUNT } else { 0 };
    let halves = evens[..done].chunks_exact_mut(V::COUNT).zip(odds[..done].chunks_exact_mut(V::COUNT));
    for ((evens, odds), window) in halves.zip(values.chunks_exact(2 * V::COUNT)) {
        V::pick_wide(window, even_places).store(evens);
        V::pick_wide(window, odd_places).store(odds);
    }
    for (i, &value) in values.iter().enumerate().skip(2 * done) {
        let half = if i % 2 == 0 { &mut *evens } else { &mut *odds };
        half[i / 2] = value;
    }
}
