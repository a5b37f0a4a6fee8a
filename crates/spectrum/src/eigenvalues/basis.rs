//! A growing basis of image or data vectors, as Krylov methods build one.

use backray_core::operator::space::Space;
use backray_core::operator::vector::{self, sum_of};
use backray_core::runtime::{memory, parallel, vectorized};
use backray_core::{Error, Real, Result};
use faer::{Mat, MatRef};
use ndarray::{ArrayViewMut2, Axis};

const WHAT: &str = "the Krylov basis";
/// This many entries of a vector stay in the L1 cache while the basis streams past.
const BLOCK: usize = 1024;
/// Inner products are summed in this many parts, whatever the number of threads.
const PARTS: usize = 16;

pub struct Basis<'a, T> {
    space: Space<'a>,
    length: usize,
    count: usize,
    values: Vec<T>,
    partial_sums: Vec<f64>,
}

impl<'a, T: Real> Basis<'a, T> {
    /// An empty basis, with memory reserved for `expected` vectors.
    pub fn new(space: Space<'a>, length: usize, expected: usize) -> Result<Self> {
        let values = memory::with_capacity(WHAT, length.saturating_mul(expected))?;
        Ok(Self { space, length, count: 0, values, partial_sums: Vec::new() })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn vector(&self, which: usize) -> &[T] {
        &self.values[which * self.length..][..self.length]
    }

    /// Reserves memory for `more` vectors.
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        memory::reserve(WHAT, &mut self.values, more * self.length)
    }

    pub fn push(&mut self, vector: &[T]) -> Result<()> {
        self.make_room(1)?;
        self.values.extend_from_slice(vector);
        self.count += 1;
        Ok(())
    }

    pub fn truncate(&mut self, count: usize) {
        self.count = count;
        self.values.truncate(count * self.length);
    }

    /// The estimated time of one pass over the basis.
    fn nanoseconds(&self) -> f64 {
        0.5 * self.values.len() as f64
    }

    /// The inner products of `vector` with the basis.
    pub fn project(&mut self, vector: &[T]) -> Result<Vec<f64>> {
        let mut sums = std::mem::take(&mut self.partial_sums);
        sums.clear();
        sums.resize(PARTS * self.count, 0.0);
        let parts = parallel::ranges(self.length, self.length.div_ceil(PARTS).next_multiple_of(BLOCK));
        parallel::for_each(
            parts.zip(sums.chunks_mut(self.count.max(1))),
            self.nanoseconds(),
            |(part, sums)| {
                vectorized(
                    #[inline(always)]
                    || {
                        for (at, block) in part.clone().step_by(BLOCK).zip(vector[part].chunks(BLOCK)) {
                            for (which, sum) in sums.iter_mut().enumerate() {
                                *sum += sum_of(&self.vector(which)[at..][..block.len()], block, |a, b| a * b);
                            }
                        }
                    },
                );
                Ok(())
            },
        )?;
        let mut products: Vec<f64> =
            (0..self.count).map(|which| sums[which..].iter().step_by(self.count).sum()).collect();
        self.partial_sums = sums;
        self.space.sum_all(&mut products)?;
        Ok(products)
    }

    /// Adds to `to` the linear combination of the first vectors with these coefficients, times `scale`.
    pub fn add_combination(&self, scale: f64, coefficients: &[f64], to: &mut [T]) -> Result<()> {
        parallel::for_each_part(to, BLOCK, self.nanoseconds(), |first, part| {
            for (at, block) in (first..).step_by(BLOCK).zip(part.chunks_mut(BLOCK)) {
                for (which, coefficient) in coefficients.iter().enumerate() {
                    vector::add_scaled(block, scale * coefficient, &self.vector(which)[at..]);
                }
            }
            Ok(())
        })
    }

    pub fn combination(&self, coefficients: &[f64]) -> Result<Vec<T>> {
        let mut sum = memory::zeros(WHAT, self.length)?;
        self.add_combination(1.0, coefficients, &mut sum)?;
        Ok(sum)
    }

    /// Makes `vector` a unit vector orthogonal to the (orthonormal) basis. Returns its coefficients in the basis,
    /// followed by the norm of the remainder, which is 0 if the vector lay in the basis's span.
    pub fn orthonormalize(&mut self, vector: &mut [T]) -> Result<Vec<f64>> {
        let mut coefficients = vec![0.0; self.count + 1];
        // For a nearly symmetric matrix, the new vector lies almost wholly along the last two basis vectors. With those
        // removed first, one Gram–Schmidt pass is usually enough.
        let last_two = self.count.saturating_sub(2)..self.count;
        for (which, coefficient) in last_two.clone().zip(&mut coefficients[last_two]) {
            *coefficient = self.space.dot(self.vector(which), vector)?;
            vector::add_scaled(vector, -*coefficient, self.vector(which));
        }
        for _ in 0..3 {
            let removed = self.project(vector)?;
            self.add_combination(-1.0, &removed, vector)?;
            coefficients.iter_mut().zip(&removed).for_each(|(sum, part)| *sum += part);
            let left = self.space.norm(vector)?;
            if !left.is_finite() {
                return Err(Error::Numerical("a product overflowed".into()));
            }
            if left <= 4.0 * T::epsilon().wide() * vector::dot(&coefficients, &coefficients).sqrt() {
                break;
            }
            if left * left >= vector::dot(&removed, &removed) {
                coefficients[self.count] = self.space.normalize(vector)?;
                break;
            }
        }
        Ok(coefficients)
    }

    /// Replaces the first vectors V by V·`mixing`, which has fewer columns; later vectors move up behind them.
    pub fn rotate(&mut self, mixing: MatRef<'_, f64>) -> Result<()> {
        let before = mixing.nrows();
        let after = mixing.ncols();
        let nanoseconds = 4.0 * self.nanoseconds();
        let mut vectors = ArrayViewMut2::from_shape((self.count, self.length), &mut self.values)
            .expect("the vectors are whole");
        parallel::for_each(vectors.axis_chunks_iter_mut(Axis(1), 256), nanoseconds, |mut block| {
            let mut old = Mat::<f64>::zeros(block.ncols(), before);
            for (which, part) in block.outer_iter().take(before).enumerate() {
                convert(part.as_slice().unwrap_or_default(), old.col_as_slice_mut(which));
            }
            let new = old * mixing;
            for (which, mut part) in block.outer_iter_mut().take(after).enumerate() {
                convert(new.col_as_slice(which), part.as_slice_mut().unwrap_or_default());
            }
            Ok(())
        })?;
        self.values.drain(after * self.length..before * self.length);
        self.count -= before - after;
        Ok(())
    }
}

fn convert<S: Real, T: Real>(from: &[S], to: &mut [T]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = T::of(from.wide()));
}
