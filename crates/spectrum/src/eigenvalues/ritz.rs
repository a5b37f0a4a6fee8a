//! Ritz values, and the subspace that a restart keeps, from an ordered Schur form (Stewart, 2002). Unlike
//! eigenvectors, Schur vectors are orthonormal even for a defective matrix.

use super::complex_vector::ComplexVector;
use super::schur::Schur;
use backray_core::Result;
use backray_core::runtime::interrupt;
use faer::MatRef;
use num_complex::Complex64;

/// Which eigenvalues come first.
#[derive(Clone, Copy, Debug)]
pub enum Wanted {
    Leftmost,
    Rightmost,
    Largest,
}

impl Wanted {
    fn compare(self, a: Complex64, b: Complex64) -> std::cmp::Ordering {
        match self {
            Self::Leftmost => a.re.total_cmp(&b.re),
            Self::Rightmost => b.re.total_cmp(&a.re),
            Self::Largest => b.norm().total_cmp(&a.norm()),
        }
    }
}

/// The eigenvalues of a projected matrix H. A conjugate pair counts as one, by its member above the real axis.
pub struct Ritz {
    /// The Ritz values, sorted with the most wanted first.
    pub values: Vec<Complex64>,
    wanted: Wanted,
    schur: Schur,
    /// The number of leading Schur vectors that a restart keeps.
    kept: usize,
}

impl Ritz {
    /// Computes the Ritz values of H, which must not be empty, and marks the most wanted one as kept.
    pub fn new(h: MatRef<'_, f64>, wanted: Wanted) -> Result<Self> {
        let mut ritz = Self { values: Vec::new(), wanted, schur: Schur::new(h)?, kept: 0 };
        ritz.keep_next(wanted)?;
        ritz.values.extend(ritz.schur.blocks(0).map(|block| ritz.schur.eigenvalue(&block)));
        ritz.values[1..].sort_by(|&a, &b| wanted.compare(a, b));
        Ok(ritz)
    }

    /// The most wanted eigenvalue θ.
    pub fn theta(&self) -> Complex64 {
        self.values[0]
    }

    /// The unit vector y with Hy = θy.
    pub fn y(&self) -> ComplexVector<f64> {
        let z = self.schur.first_eigenvector();
        let entry = |row: faer::RowRef<'_, f64>| row.iter().zip(&z).map(|(q, z)| q * z).sum();
        let y: Vec<Complex64> = self.schur.q().row_iter().map(entry).collect();
        ComplexVector {
            re: y.iter().map(|y| y.re).collect(),
            im: (z.len() == 2).then(|| y.iter().map(|y| y.im).collect()),
        }
    }

    /// Keeps the most wanted of the eigenvalues that are not kept yet, if there is one.
    pub fn keep_next(&mut self, wanted: Wanted) -> Result<()> {
        interrupt::poll()?;
        let schur = &mut self.schur;
        let next =
            schur.blocks(self.kept).min_by(|a, b| wanted.compare(schur.eigenvalue(a), schur.eigenvalue(b)));
        if let Some(next) = next {
            schur.move_up(next.start, self.kept);
        }
        self.kept += schur.blocks(self.kept).next().map_or(0, |block| block.len());
        Ok(())
    }

    /// An orthonormal basis of the invariant subspace of the kept eigenvalues. The most wanted of the others fill it up
    /// to `size` vectors, or one more to keep a pair whole.
    pub fn schur_vectors(&mut self, size: usize) -> Result<MatRef<'_, f64>> {
        while self.kept < size.min(self.schur.q().ncols()) {
            self.keep_next(self.wanted)?;
        }
        Ok(self.schur.q().subcols(0, self.kept))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::runtime::random;
    use faer::{ColRef, Mat, Scale};
    use std::f64::consts::TAU;

    fn gaussian(n: usize, seed: u64) -> Mat<f64> {
        let mut generator = random::generator(seed);
        Mat::from_fn(n, n, |_, _| random::normal(&mut generator))
    }

    /// A random orthogonal similarity transform of `t`: it has the same eigenvalues, but no zero entries that reveal
    /// them.
    fn disguised(t: &Mat<f64>, seed: u64) -> Mat<f64> {
        let q = gaussian(t.nrows(), seed).qr().compute_Q();
        &q * t * q.transpose()
    }

    /// A block triangular matrix with these eigenvalues and their conjugates, and `above(i, j)` above the blocks.
    fn triangular(values: &[Complex64], above: impl Fn(usize, usize) -> f64) -> Mat<f64> {
        let n = values.iter().map(|value| if value.im == 0.0 { 1 } else { 2 }).sum();
        let mut t = Mat::from_fn(n, n, |i, j| if i < j { above(i, j) } else { 0.0 });
        let mut i = 0;
        for value in values {
            t[(i, i)] = value.re;
            if value.im != 0.0 {
                t[(i, i + 1)] = 2.0 * value.im;
                t[(i + 1, i)] = -0.5 * value.im;
                t[(i + 1, i + 1)] = value.re;
                i += 1;
            }
            i += 1;
        }
        t
    }

    fn jordan(diagonal: &[f64]) -> Mat<f64> {
        let values: Vec<Complex64> = diagonal.iter().map(Complex64::from).collect();
        triangular(&values, |i, j| f64::from(j == i + 1 && diagonal[i] == diagonal[j]))
    }

    /// Asserts that a restart keeps an orthonormal basis of an invariant subspace, and returns H projected onto it.
    fn restarted(h: &Mat<f64>, ritz: &mut Ritz, size: usize) -> Mat<f64> {
        let rounding = 1e-13 * h.norm_l2();
        let u = ritz.schur_vectors(size).unwrap().to_owned();
        let k = u.ncols();
        assert!(k == size || k == size + 1, "{k} vectors for {size}");
        assert!((u.transpose() * &u - Mat::<f64>::identity(k, k)).norm_max() < 1e-13, "not orthonormal");
        let left = u.transpose() * h * &u;
        assert!((h * &u - &u * &left).norm_l2() <= rounding, "not invariant");

        let y = ritz.y();
        let im = y.im.unwrap_or(vec![0.0; h.nrows()]);
        let [re, im] = [&y.re, &im].map(|part| ColRef::from_slice(part));
        let theta = ritz.theta();
        assert!((re.norm_l2().hypot(im.norm_l2()) - 1.0).abs() < 1e-13, "not a unit vector");
        assert!(
            (h * re - re * Scale(theta.re) + im * Scale(theta.im)).norm_l2() <= rounding,
            "not an eigenvector"
        );
        assert!(
            (h * im - im * Scale(theta.re) - re * Scale(theta.im)).norm_l2() <= rounding,
            "not an eigenvector"
        );
        left
    }

    fn restart_at_every_size(h: &Mat<f64>) {
        for wanted in [Wanted::Leftmost, Wanted::Rightmost, Wanted::Largest] {
            let mut ritz = Ritz::new(h.as_ref(), wanted).unwrap();
            for size in 1..=h.nrows() {
                restarted(h, &mut ritz, size);
            }
        }
    }

    fn trace(matrix: &Mat<f64>) -> f64 {
        matrix.diagonal().column_vector().sum()
    }

    #[track_caller]
    fn assert_values(got: &[Complex64], want: &[Complex64], tolerance: f64) {
        assert_eq!(got.len(), want.len(), "{got:?}");
        assert!(got.iter().zip(want).all(|(got, want)| (got - want).norm() < tolerance), "{got:?}");
    }

    fn mixed_values() -> [Complex64; 7] {
        let re = [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 4.0];
        let im = [1.0, 0.0, 5.0, 0.0, 0.5, 2.0, 0.0];
        std::array::from_fn(|i| Complex64::new(re[i], im[i]))
    }

    #[test]
    fn known_eigenvalues_come_in_order_at_any_scale() {
        let values = mixed_values();
        let coupling = gaussian(11, 1);
        let h = disguised(&triangular(&values, |i, j| coupling[(i, j)]), 2);
        for scale in [1e-200, 1.0, 1e200] {
            let ritz = Ritz::new((&h * Scale(scale)).as_ref(), Wanted::Leftmost).unwrap();
            assert_values(&ritz.values, &values.map(|value| value * scale), 1e-12 * scale);
        }
        assert_values(&[Ritz::new(h.as_ref(), Wanted::Largest).unwrap().theta()], &values[2..3], 1e-12);
        restart_at_every_size(&h);
    }

    #[test]
    fn a_restart_keeps_both_ends_and_whole_pairs() {
        let values = mixed_values();
        // Already triangular, and in the opposite order, so that blocks of all sizes must pass each other.
        let reversed: Vec<Complex64> = values.into_iter().rev().collect();
        let h = triangular(&reversed, |_, _| 1.0);
        let mut ritz = Ritz::new(h.as_ref(), Wanted::Leftmost).unwrap();
        ritz.keep_next(Wanted::Rightmost).unwrap();
        let left = restarted(&h, &mut ritz, 5);
        let kept = Ritz::new(left.as_ref(), Wanted::Leftmost).unwrap().values;
        assert_values(&kept, &[values[0], values[1], values[2], values[6]], 1e-12);
    }

    #[test]
    fn a_jordan_block_is_kept_whole() {
        let exact = jordan(&[[3.0; 6], [-2.0; 6], [1.0; 6]].concat());
        for h in [disguised(&exact, 3), exact.transpose().to_owned(), exact] {
            let left = restarted(&h, &mut Ritz::new(h.as_ref(), Wanted::Leftmost).unwrap(), 6);
            // Rounding moves each eigenvalue by its sixth root, but not their sum.
            assert!(left.nrows() == 6 && (trace(&left) + 12.0).abs() < 1e-12);
            restart_at_every_size(&h);
        }
    }

    #[test]
    fn a_restart_may_cut_through_a_jordan_block() {
        for n in [2, 3, 4, 9, 30] {
            let nilpotent = jordan(&vec![0.0; n]);
            restart_at_every_size(&nilpotent.transpose().to_owned());
            restart_at_every_size(&disguised(&nilpotent, 4));
        }
        let repeated_pair = triangular(&[Complex64::new(1.0, 2.0); 5], |i, j| f64::from(j == i + 2));
        restart_at_every_size(&repeated_pair);
        restart_at_every_size(&disguised(&repeated_pair, 5));
    }

    #[test]
    fn clusters_of_any_width_are_told_apart() {
        let noise = gaussian(24, 6);
        for width in [0.0, 1e-16, 1e-15, 1e-13, 1e-8] {
            let centres = Mat::from_fn(24, 24, |i, j| if i == j { [1.0, 0.0, -1.0][i % 3] } else { 0.0 });
            let h = disguised(&(centres + &noise * Scale(width)), 7);
            let left = restarted(&h, &mut Ritz::new(h.as_ref(), Wanted::Leftmost).unwrap(), 8);
            assert!((left + Mat::<f64>::identity(8, 8)).norm_max() < 1e-13 + 10.0 * width);
            restart_at_every_size(&h);
        }
    }

    /// These matrices are so far from normal that some exchanges are refused.
    #[test]
    fn close_pairs_that_are_strongly_coupled_stay_invariant() {
        for seed in 0..20 {
            let noise = gaussian(12, seed);
            let values: Vec<Complex64> =
                (0..6).map(|i| Complex64::new(1.0 + 1e-9 * noise[(i, i)], 1e-7)).collect();
            let mut h = triangular(&values, |i, j| noise[(i, j)]);
            for i in (0..12).step_by(2) {
                h[(i, i + 1)] *= 1e6;
                h[(i + 1, i)] /= 1e6;
            }
            restart_at_every_size(&h);
        }
    }

    /// The standard QR shifts make no progress on a cyclic permutation.
    #[test]
    fn a_cyclic_permutation_has_the_roots_of_unity() {
        for n in [3, 4, 5, 16] {
            let h = Mat::from_fn(n, n, |i, j| f64::from(i == (j + 1) % n));
            let roots: Vec<Complex64> =
                (0..=n / 2).map(|k| Complex64::cis(TAU * k as f64 / n as f64)).collect();
            assert_values(&Ritz::new(h.as_ref(), Wanted::Rightmost).unwrap().values, &roots, 1e-13);
        }
    }

    #[test]
    fn random_matrices_restart_at_every_size() {
        for seed in 0..200 {
            let dense = gaussian(1 + seed as usize % 12, seed);
            // Entries of 0 and ±1 give many multiple eigenvalues, and exact ties.
            let sparse =
                Mat::from_fn(dense.nrows(), dense.ncols(), |i, j| dense[(i, j)].trunc().clamp(-1.0, 1.0));
            restart_at_every_size(&dense);
            restart_at_every_size(&sparse);
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_is_an_error() {
        assert!(Ritz::new(Mat::full(3, 3, f64::NAN).as_ref(), Wanted::Leftmost).is_err());
    }
}
