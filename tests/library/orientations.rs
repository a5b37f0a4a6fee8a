//! The 3D kernels against the exact rows, on grids of several bricks and in views of any orientation. The rows
//! themselves are held to the definitions in `volume`.

use crate::support::*;
use crate::weights::assert_weights;
use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::Direction::{Back, Forward};
use backray::operator::{Axis, LineBuffer, Operator};
use backray::projector::{Model, Projector};
use proptest::prelude::*;

const MODELS: [Model; 3] = [Model::Line, Model::Joseph, Model::Pixel];
const KINDS: [Kind; 3] = [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved];

/// A scan whose views start out looking along −y, and are then turned. Angles are in degrees.
#[derive(Debug, Clone)]
struct Pose {
    kind: Kind,
    grid: [usize; 3],
    pixel: [f64; 3],
    bins: [usize; 2],
    /// At the grid's centre.
    pitch: [f64; 2],
    /// The source's distance, in half diagonals of the grid.
    distance: f64,
    height: f64,
    /// The detector about the central ray, and a flat one about its rows.
    roll: f64,
    slant: f64,
    /// The whole view about x, and then about z.
    elevation: f64,
    angles: Vec<f64>,
}

fn turned(mut vector: [f64; 3], axis: usize, degrees: f64) -> [f64; 3] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let (a, b) = (vector[(axis + 1) % 3], vector[(axis + 2) % 3]);
    vector[(axis + 1) % 3] = cos * a - sin * b;
    vector[(axis + 2) % 3] = sin * a + cos * b;
    vector
}

impl Pose {
    fn upright(kind: Kind) -> Self {
        Self {
            kind,
            grid: [50, 35, 21],
            pixel: [1.0; 3],
            bins: [61, 33],
            pitch: [1.0; 2],
            distance: 3.0,
            height: 0.0,
            roll: 0.0,
            slant: 0.0,
            elevation: 0.0,
            angles: vec![20.0, 131.0],
        }
    }

    fn geometry(&self) -> backray::Result<Geometry> {
        let radius = 0.5 * self.distance * norm(&[0, 1, 2].map(|k| self.grid[k] as f64 * self.pixel[k]));
        let slant = if self.kind.is_curved() { 0.0 } else { self.slant };
        let step = |step: [f64; 3]| turned(turned(step, 1, self.roll), 0, slant);
        let view = [
            if self.kind.is_parallel() { [0.0, -1.0, 0.0] } else { [0.0, radius, self.height] },
            [0.0, 0.0, self.height],
            step([self.pitch[0], 0.0, 0.0]),
            step([0.0, 0.0, self.pitch[1]]),
        ];
        let views = self
            .angles
            .iter()
            .flat_map(|&angle| view.map(|v| turned(turned(v, 0, self.elevation), 2, angle)));
        let vectors: Vec<f64> = views.flatten().collect();
        Scan::new(self.kind).grid(&self.grid).pixel(&self.pixel).bins(&self.bins).vectors(&vectors).build()
    }

    fn check(&self) {
        MODELS.into_iter().for_each(|model| self.check_model(model));
    }

    fn check_model(&self, model: Model) {
        let make = || Projector::new(self.geometry().unwrap(), model).unwrap();
        let (exact, mut buffer) = (make(), LineBuffer::default());
        let (m, n) = exact.shape();
        let (x, y) = (gaussian(n, 1), gaussian(m, 2));
        let (mut ax, mut aty) = (vec![0.0; m], vec![0.0; n]);
        let (axis, count) = if model == Model::Pixel { (Axis::Column, n) } else { (Axis::Row, m) };
        for which in 0..count {
            for (other, entry) in exact.line(Forward, axis, which, &mut buffer).unwrap().entries() {
                let (i, j) = if axis == Axis::Row { (which, other) } else { (other, which) };
                ax[i] += entry * x[j];
                aty[j] += entry * y[i];
            }
        }
        for simd in instruction_sets() {
            let a = make().with_simd(simd).unwrap();
            for (direction, input, want) in [(Forward, &x, &ax), (Back, &y, &aty)] {
                let what = (model, simd, direction, self);
                assert_close(&product::<f64>(&a, direction, input), want, 1e-11, what);
                assert_close(&product::<f32>(&a, direction, input), want, 1e-4, ("f32", what));
            }
        }
        assert_weights(make, 10.0, (model, self));
    }
}

#[test]
fn each_kernel_on_a_small_grid() {
    let small = Pose { grid: [18, 5, 17], bins: [9, 19], pitch: [1.9, 0.9], ..Pose::upright(Kind::Cone) };
    for (roll, elevation) in [(0.0, 0.0), (2.0, 0.0), (30.0, 50.0)] {
        Pose { roll, elevation, ..small.clone() }.check();
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn rows_of_every_spacing_upright_and_tilted() {
    for rows_pitch in [0.19, 0.45, 0.75, 1.0, 1.7, 2.4, 6.0] {
        for (kind, roll, slant) in [
            (Kind::Cone, 0.0, 0.0),
            (Kind::Cone, -3.0, 0.0),
            (Kind::ConeCurved, 1.0, 0.0),
            (Kind::Cone, 181.0, 3.0),
        ] {
            let bins = [21, (150.0 / rows_pitch) as usize];
            Pose { grid: [19, 7, 140], bins, pitch: [1.1, rows_pitch], roll, slant, ..Pose::upright(kind) }
                .check();
        }
    }
}

/// Each ray must be taken by exactly one axis' pass, whatever the rounding.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn rays_halfway_between_two_axes() {
    for kind in KINDS {
        let diagonal = Pose { angles: vec![45.0, 135.0, -45.0], ..Pose::upright(kind) };
        for (roll, elevation) in
            [(0.0, 0.0), (1e-13, 0.0), (1.0, 0.0), (0.0, 0.5_f64.sqrt().atan().to_degrees())]
        {
            Pose { roll, elevation, ..diagonal.clone() }.check_model(Model::Joseph);
        }
        Pose { elevation: 45.0, angles: vec![0.0, 90.0], ..diagonal }.check_model(Model::Joseph);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn a_source_beside_the_grid_and_steep_rays() {
    for kind in [Kind::Cone, Kind::ConeCurved] {
        let near = Pose {
            grid: [40, 40, 6],
            distance: 1.01,
            pitch: [0.9, 0.5],
            angles: vec![45.0, 10.0],
            ..Pose::upright(kind)
        };
        near.check();
        Pose { roll: 20.0, ..near }.check();
        let tall = Pose { grid: [8, 8, 150], bins: [15, 200], distance: 0.5, ..Pose::upright(kind) };
        tall.check();
        Pose { roll: 1.0, height: 30.0, ..tall }.check();
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn bins_far_finer_or_coarser_than_voxels_and_extreme_units() {
    for kind in KINDS {
        let pose = Pose { roll: 25.0, ..Pose::upright(kind) };
        Pose { pitch: [0.06, 0.05], bins: [150, 140], grid: [34, 33, 35], ..pose.clone() }.check();
        Pose { pitch: [17.0, 9.0], bins: [4, 5], ..pose.clone() }.check();
        for (unit, roll) in [(1e-20, 0.0), (1e20, 1.0), (1e-20, 25.0)] {
            Pose { pixel: [unit; 3], pitch: [unit; 2], roll, ..pose.clone() }.check();
        }
    }
}

/// Where such a ray passes to the next voxel moves 1/slope times as far as the ray does.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn line_rays_that_run_nearly_along_the_faces_of_voxels() {
    let pose = Pose { grid: [50, 36, 20], roll: 90.0, ..Pose::upright(Kind::Parallel3d) };
    for slope in [0.0, 1e-4, 1e-2] {
        let pose = Pose { elevation: slope, angles: vec![slope, 90.0 - slope], ..pose.clone() };
        let a = Projector::new(pose.geometry().unwrap(), Model::Line).unwrap();
        let (x, mut buffer) = (gaussian(a.shape().1, 1), LineBuffer::default());
        let want: Vec<f64> =
            (0..a.shape().0).map(|i| a.line(Forward, Axis::Row, i, &mut buffer).unwrap().dot(&x)).collect();
        assert_close(&product::<f32>(&a, Forward, &x), &want, 1e-5, slope);
    }
}

/// Weights and `mlem` rely on both.
#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn no_entry_is_negative_and_far_ones_are_zero() {
    for (roll, model) in [0.0, 2.0, 40.0].into_iter().flat_map(|roll| MODELS.map(|model| (roll, model))) {
        let a =
            Projector::new(Pose { roll, ..Pose::upright(Kind::Cone) }.geometry().unwrap(), model).unwrap();
        let (m, n) = a.shape();
        for (direction, length) in [(Forward, n), (Back, m)] {
            let spikes: Vec<f64> = (0..length).map(|i| f64::from(i % 997 == 500)).collect();
            let result = product::<f32>(&a, direction, &spikes);
            let zeros = result.iter().filter(|&&value| value == 0.0).count();
            assert!(result.iter().all(|&value| value >= 0.0), "{roll} {model:?} {direction:?}");
            assert!((result.len() * 8 / 10..result.len()).contains(&zeros), "{roll} {model:?} {direction:?}");
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn every_kernel_gives_the_same_bits_on_any_number_of_threads() {
    for (roll, model) in [0.0, 2.0, 40.0].into_iter().flat_map(|roll| MODELS.map(|model| (roll, model))) {
        let angles = vec![10.0, 50.0, 100.0, 200.0, 290.0];
        let pose = Pose {
            roll,
            angles,
            bins: [61, 270],
            pitch: [1.0, 0.4],
            grid: [50, 35, 70],
            ..Pose::upright(Kind::Cone)
        };
        let a = Projector::new(pose.geometry().unwrap(), model).unwrap();
        let (y, x) = (gaussian(a.shape().0, 1), gaussian(a.shape().1, 2));
        let products = || [product::<f32>(&a, Forward, &x), product::<f32>(&a, Back, &y)];
        assert!(on_threads(1, products) == on_threads(3, products), "{roll} {model:?}");
    }
}

prop_compose! {
    fn any_pose()(
        kind in prop::sample::select(&KINDS[..]),
        grid in [1..56usize, 1..56usize, 1..60usize],
        pixel in [0.6..1.6, 0.6..1.6, 0.6..1.6],
        bins in [3..60usize, 3..90usize],
        pitch in [0.4..2.5, 0.4..2.5],
        (distance, height) in (1.05..5.0, -0.3..0.3f64),
        (roll, slant, elevation) in prop_oneof![
            Just((0.0, 0.0, 0.0)),
            (-6.0..6.0, Just(0.0), Just(0.0)),
            (-4.0..4.0, -4.0..4.0, -4.0..4.0),
            (-180.0..180.0, -40.0..40.0, -180.0..180.0),
        ],
        angles in prop::collection::vec(-180.0..180.0, 1..3),
    ) -> Pose {
        let height = height * grid[2] as f64;
        Pose { kind, grid, pixel, bins, pitch, distance, height, roll, slant, elevation, angles }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    #[cfg_attr(debug_assertions, ignore = "large")]
    fn random_poses(pose in any_pose()) {
        prop_assume!(pose.geometry().is_ok());
        pose.check();
    }
}
