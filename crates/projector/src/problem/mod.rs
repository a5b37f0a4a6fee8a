//! Test problems, phantoms and noise.

mod ellipsoids;
mod gallery;
mod generated;
mod noise;
mod path;
mod seismic;
mod spherical;
mod tomography;

pub use ellipsoids::{Ellipsoid, HEAD, project_ellipsoids, sample_ellipsoids};
pub use gallery::{Distribution, Phantom, PhantomSettings, phantom};
pub use noise::{Noise, add_noise};
pub use tomography::{Setup, TestProblem, Tomography};

use backray_core::Result;
use backray_core::operator::compressed::Compressed;
use backray_core::operator::{Axis, LinesOf, Operator, SparseMatrix, walk};
use backray_core::require;
use backray_core::runtime::memory;

/// The indices of the rows of A that have more than `count` nonzeros.
pub fn rows_to_keep(a: &dyn Operator, count: usize) -> Result<Vec<usize>> {
    let nonzeros = walk::of_each_line(&LinesOf::rows(a), |row| row.nonzeros() as f64)?;
    let mut rows = memory::collect("the rows", 0..nonzeros.len())?;
    rows.retain(|&i| nonzeros[i] > count as f64);
    Ok(rows)
}

/// Aᵀ without its smallest nonzeros, of which the fraction `share` is dropped: a simple unmatched backprojector
/// (Elfving and Hansen, 2018). Entries that tie with the smallest kept one are kept.
pub fn thresholded_transpose(a: &dyn Operator, share: f64) -> Result<SparseMatrix<'static>> {
    require!((0.0..1.0).contains(&share), "share", "must be at least 0 and below 1, but is {share}");
    let rows = LinesOf::rows(a);
    let mut sizes = Compressed::collect(&rows, |entry| entry != 0.0)?.value.into_owned();
    let dropped = (share * sizes.len() as f64) as usize;
    let least = if sizes.is_empty() {
        1.0
    } else {
        sizes.select_nth_unstable_by(dropped, |a, b| a.abs().total_cmp(&b.abs())).1.abs()
    };
    drop(sizes);
    Ok(SparseMatrix::from_lines(Axis::Column, Compressed::collect(&rows, |entry| entry.abs() >= least)?))
}
