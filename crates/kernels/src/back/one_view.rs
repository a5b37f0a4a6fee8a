//! The update with one parallel view whose bins are no finer than the pixels. A tile would spend more on its tables and
//! its sums than on that view. Here the lanes hold a piece of a column, and no sum is added to.

use crate::exact::plane::Plane;
use crate::exact::plane::beam::Affine;
use crate::model::footprint::{Footprint, Slope};
use crate::quotient::divided;
use crate::simd::{Element, Lanes, MAX_LANES};
use crate::work::{aligned, odd_stride};
use backray_core::Result;
use backray_core::operator::{Quotient, Update};
use backray_core::runtime::memory::Spares;
use backray_core::runtime::{parallel, prefetch};

/// The number of zeros on either side of a table. A window that misses the detector is moved onto them.
const PAD: usize = 2 * MAX_LANES;
/// The most bins that this kernel takes, so that MAGIC + an index is exact in single precision.
const MAX_BINS: usize = 1 << 20;
/// The least size of a pixel, in bins, that this kernel takes. With smaller pixels, a distance in pixels would magnify
/// the rounding of one in bins.
const MIN_BINS_PER_PIXEL: f64 = 1.0 / 16.0;
/// A length in bins may exceed 1 by this, so that rounding does not rule out pixels that are as large as the bins.
const ROUNDING: f64 = 1e-15;

/// The back product of one parallel view. A pixel takes from the two bins around its centre, with the weights `midway`
/// ∓ `rate`·offset, clamped to [0, 1]. The offset is the centre's distance from the middle between the bins.
#[derive(Clone, Copy)]
pub struct OneView<'a> {
    plane: &'a Plane,
    across: Affine,
    rate: f64,
    midway: f64,
    scale: f64,
}

/// The view's data y, and the data w whose back product gives the divisors; both scaled and padded.
#[derive(Clone, Copy)]
struct Tables<'a, T> {
    y: &'a [T],
    w: &'a [T],
}

impl<'a> OneView<'a> {
    /// The kernel for a scan of a single parallel view in which each pixel takes from at most two bins. None for any
    /// other scan, and for a view that the vector code cannot take.
    pub fn new<M: Footprint>(plane: &'a Plane) -> Option<Self> {
        let [beam] = &plane.beams[..] else { return None };
        let across = beam.across;
        let [down, sideways] = across.gradient.map(f64::abs);
        let steepest = down.max(sideways);
        let has_two_taps = !M::BY_EDGES && M::reach(across.gradient) + M::MARGIN <= 1.0 + ROUNDING;
        let is_near_axis = M::JUMPS && beam.near_axis.iter().any(|bins| !bins.is_empty());
        let fits = down <= 1.0 + ROUNDING
            && (MIN_BINS_PER_PIXEL..=2.0).contains(&steepest)
            && plane.bins <= MAX_BINS;
        if !(plane.parallel && has_two_taps && fits) || is_near_axis {
            return None;
        }
        let pixels_per_bin = if M::BY_RAY { 1.0 / steepest } else { 1.0 };
        let steepness = M::steepness(Slope::new(down.min(sideways) / steepest));
        let rate = steepness * pixels_per_bin;
        let scale = plane.area_over_gap(across) * pixels_per_bin;
        Some(Self { plane, across, rate, midway: 0.5 * (1.0 + steepness - rate), scale })
    }

    /// Updates an image with the back product of `data`. A task owns a band of as many columns as a vector has lanes.
    pub fn update<T: Element, V: Lanes<Element = T>>(
        self,
        spares: &Spares<Vec<T>>,
        Update { quotient, rule, .. }: Update<'_>,
        data: &[T],
        image: &mut [T],
    ) -> Result<()> {
        let ([rows, _], bins) = (self.plane.size, self.plane.bins);
        let stride = odd_stride(rows);
        spares.with(|tables| {
            let tables = aligned(tables, 2 * (bins + 2 * PAD))?;
            tables.fill(T::zero());
            for (table, values) in tables.chunks_mut(bins + 2 * PAD).zip(data.chunks(bins)) {
                table[PAD..]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(entry, &value)| *entry = T::of(self.scale) * value);
            }
            let (y, w) = tables.split_at(bins + 2 * PAD);
            let tables = Tables { y, w };

            let nanoseconds = 0.5 * image.len() as f64;
            let bands = parallel::from_both_ends(image.chunks_mut(V::COUNT * rows).enumerate());
            parallel::for_each(bands, nanoseconds, |(band, x)| {
                spares.with(|values| {
                    let values = aligned(values, V::COUNT * stride)?;
                    match quotient {
                        Some(quotient) => {
                            self.fill::<T, V, true>(tables, quotient, band * V::COUNT, x, values)
                        }
                        None => {
                            self.fill::<T, V, false>(tables, Quotient::default(), band * V::COUNT, x, values)
                        }
                    }
                    for (column, (values, x)) in
                        (band * V::COUNT..).zip(values.chunks(stride).zip(x.chunks_mut(rows)))
                    {
                        rule(column * rows, T::buffers(&values[..rows], x));
                    }
                    Ok(())
                })
            })
        })
    }

    /// Writes the back product in the columns from `first` on to `values`. Meanwhile it prefetches `x`, the same
    /// columns of the image.
    fn fill<T: Element, V: Lanes<Element = T>, const DIVIDES: bool>(
        self,
        tables: Tables<'_, T>,
        quotient: Quotient,
        first: usize,
        x: &[T],
        values: &mut [T],
    ) {
        let Self { plane, across, rate, midway, .. } = self;
        let rows = plane.size[0];
        let stride = values.len() / V::COUNT;
        let [down, sideways] = across.gradient;
        // From a vector's first pixel to its lowest, in bins.
        let to_lowest = (down * (V::COUNT - 1) as f64).min(0.0);
        let last_window = (tables.y.len() - PAD) as f64;
        V::enable(
            #[inline(always)]
            move || {
                let (zero, one, magic) = (V::constant(0.0), V::constant(1.0), V::constant(T::MAGIC));
                // These limits keep rounding from taking a first tap out of its window.
                let in_vector = V::lane_numbers().times_plus(V::constant(down), V::constant(-to_lowest));
                let in_vector = in_vector.within(zero, V::whole(V::WINDOW - 1));
                let most_remainder = V::constant(0.5 - 8.0 * T::epsilon().wide());
                let (rate, midway) = (V::constant(rate), V::constant(midway));
                let w = &tables.w[..tables.y.len()];
                let (mut starts, mut remainders) = ([T::zero(); MAX_LANES], [T::zero(); MAX_LANES]);
                // As one loop, the chain of operations would be too long for the processor to overlap.
                let [mut roundeds, mut lowers, mut uppers, mut sums, mut divisors] = [[zero; MAX_LANES]; 5];
                for row in (0..rows).step_by(V::COUNT) {
                    // A place is a bin coordinate less ½, whose nearest whole number is the first tap.
                    let corner = [row as i32 as f64 - plane.middle(0), first as i32 as f64 - plane.middle(1)];
                    let lowest = across.at(corner) + plane.middle_bin() + to_lowest - 0.5;
                    let origin = lowest.floor();
                    let places =
                        V::lane_numbers().times_plus(V::constant(sideways), V::constant(lowest - origin));
                    let windows = places.nearest();
                    (places - windows).lesser(most_remainder).store(&mut remainders);
                    let windows =
                        windows + V::constant((origin + PAD as f64).clamp(-100.0, last_window + 100.0));
                    (windows.within(zero, V::constant(last_window)) + magic).store(&mut starts);

                    for column in 0..V::COUNT {
                        prefetch(x.as_ptr().wrapping_add(column * rows + row));
                        let place = in_vector + V::splat(remainders[column]);
                        roundeds[column] = place + magic;
                        let offset = place - (roundeds[column] - magic);
                        lowers[column] = offset.taken_from(rate, midway).within(zero, one);
                        uppers[column] = offset.times_plus(rate, midway).within(zero, one);
                    }
                    for column in 0..V::COUNT {
                        let start = starts[column].above_magic() as u32 as usize;
                        let (rounded, lower, upper) = (roundeds[column], lowers[column], uppers[column]);
                        let [y, w] = [&tables.y[start..][..V::WINDOW + 1], &w[start..][..V::WINDOW + 1]];
                        sums[column] =
                            lower.times_plus(V::pick(y, rounded), upper * V::pick(&y[1..], rounded));
                        if DIVIDES {
                            divisors[column] =
                                lower.times_plus(V::pick(w, rounded), upper * V::pick(&w[1..], rounded));
                        }
                    }
                    for column in 0..V::COUNT {
                        let value = if DIVIDES {
                            divided(quotient, sums[column], divisors[column])
                        } else {
                            sums[column]
                        };
                        value.store(&mut values[column * stride + row..]);
                    }
                }
            },
        );
    }
}
