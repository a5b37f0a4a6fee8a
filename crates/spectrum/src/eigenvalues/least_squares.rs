//! The small least-squares problem of GMRES (Saad and Schultz, 1986, §3.2).

use super::rotation::Rotation;
use backray_core::operator::vector::dot;

/// min ‖β·e₁ − H·y‖ for a Hessenberg matrix H that grows by columns. Rotations Q keep it as R = QH and g = Q·β·e₁.
pub struct LeastSquares {
    /// The triangular factor R, by columns.
    r: Vec<Vec<f64>>,
    q: Vec<Rotation>,
    g: Vec<f64>,
}

impl LeastSquares {
    pub fn new(beta: f64) -> Self {
        Self { r: Vec::new(), q: Vec::new(), g: vec![beta] }
    }

    /// Adds a column to H. Returns false, and changes nothing, if the column depends linearly on the earlier ones.
    pub fn push(&mut self, mut h: Vec<f64>) -> bool {
        let k = self.r.len();
        for (i, rotation) in self.q.iter().enumerate() {
            let rotated = rotation.apply([h[i], h[i + 1]]);
            h[i..i + 2].copy_from_slice(&rotated);
        }
        let rotation = Rotation::of(h[k], h[k + 1]);
        if rotation.r <= f64::EPSILON * dot(&h, &h).sqrt() {
            return false;
        }
        h[k] = rotation.r;
        self.g.push(-rotation.s * self.g[k]);
        self.g[k] *= rotation.c;
        self.q.push(rotation);
        self.r.push(h);
        true
    }

    /// The least-squares solution y = R⁻¹g.
    pub fn solution(&self) -> Vec<f64> {
        let mut y = self.g[..self.r.len()].to_vec();
        for (j, column) in self.r.iter().enumerate().rev() {
            y[j] /= column[j];
            for i in 0..j {
                y[i] -= column[i] * y[j];
            }
        }
        y
    }

    /// The residual β·e₁ − H·y, which is Qᵀ times the last entry of g.
    pub fn residual(&self) -> Vec<f64> {
        let mut residual = self.g.clone();
        for (i, rotation) in self.q.iter().enumerate().rev() {
            residual[i] = -rotation.s * residual[i + 1];
            residual[i + 1] *= rotation.c;
        }
        residual
    }

    pub fn residual_norm(&self) -> f64 {
        self.g[self.r.len()].abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_satisfies_the_normal_equations() {
        let h = [vec![2.0, 1.0], vec![-1.0, 3.0, 0.5], vec![4.0, 0.0, -2.0, 1.5]];
        let mut problem = LeastSquares::new(7.0);
        assert!(h.iter().all(|column| problem.push(column.clone())));
        let mut residual = [7.0, 0.0, 0.0, 0.0];
        for (column, y) in h.iter().zip(problem.solution()) {
            residual.iter_mut().zip(column).for_each(|(residual, h)| *residual -= h * y);
        }
        assert!(h.iter().all(|column| dot(column, &residual[..column.len()]).abs() < 1e-13));
        assert!(problem.residual().iter().zip(residual).all(|(got, want)| (got - want).abs() < 1e-14));
        assert!((problem.residual_norm() - dot(&residual, &residual).sqrt()).abs() < 1e-14);
    }

    #[test]
    fn a_dependent_column_changes_nothing() {
        let mut problem = LeastSquares::new(1.0);
        assert!(problem.push(vec![3.0, 4.0]));
        let before = problem.solution();
        assert!(!problem.push(vec![6.0, 8.0, 0.0]));
        assert_eq!(problem.solution(), before);
    }
}
