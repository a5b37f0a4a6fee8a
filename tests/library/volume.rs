//! The 3D projectors against entries worked out from the definitions, and against the 2D ones.

use crate::kernels::{assert_adjoint, assert_is_matrix};
use crate::reference::{Setup, length_in_box};
use crate::support::*;
use backray::geometry::{Geometry, Kind, Scan};
use backray::operator::Operator;
use backray::projector::{Model, Projector};
use proptest::prelude::*;

type Point = [f64; 3];

const MODELS: [Model; 3] = [Model::Line, Model::Joseph, Model::Pixel];
const KINDS: [Kind; 3] = [Kind::Parallel3d, Kind::Cone, Kind::ConeCurved];

fn mix(a: f64, p: Point, b: f64, q: Point) -> Point {
    [0, 1, 2].map(|k| a * p[k] + b * q[k])
}

fn cross(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

/// A circular or helical scan, turned as a whole about the x axis by `tilt` degrees.
#[derive(Debug, Clone)]
pub struct Orbit {
    pub kind: Kind,
    pub grid: [usize; 3],
    pub pixel: [f64; 3],
    pub angles: Vec<f64>,
    pub bins: [usize; 2],
    pub pitch: [f64; 2],
    pub offset: [f64; 2],
    pub distances: [f64; 2],
    pub z_shift: f64,
    pub tilt: f64,
}

impl Orbit {
    pub fn typical(kind: Kind, size: usize, views: usize) -> Self {
        let Setup { angles, bins, pitch, source_origin, source_detector, .. } =
            Setup::typical(kind, size, views);
        let (grid, distances) = ([size; 3], [source_origin, source_detector]);
        Self {
            kind,
            grid,
            pixel: [1.0; 3],
            angles,
            bins: [bins; 2],
            pitch: [pitch; 2],
            offset: [0.0; 2],
            distances,
            z_shift: 0.0,
            tilt: 0.0,
        }
    }

    /// The source (or a point level with the detector's middle), and unit vectors across, forward and up.
    fn frame(&self, view: usize) -> [Point; 4] {
        let exact = |degrees: f64| {
            <[f64; 2]>::from(degrees.to_radians().sin_cos()).map(|v| if v.abs() < 1e-15 { 0.0 } else { v })
        };
        let ([sin, cos], [lean, upright]) = (exact(self.angles[view] % 360.0), exact(self.tilt));
        let height = self.z_shift * (view as f64 - (self.angles.len() - 1) as f64 / 2.0);
        let radius = if self.kind.is_parallel() { 0.0 } else { self.distances[0] };
        [[-radius * sin, radius * cos, height], [cos, sin, 0.0], [sin, -cos, 0.0], [0.0, 0.0, 1.0]]
            .map(|[x, y, z]| [x, upright * y - lean * z, lean * y + upright * z])
    }

    fn ray(&self, view: usize, place: [f64; 2]) -> (Point, Point) {
        let ([source, across, forward, up], distance) = (self.frame(view), self.distances[1]);
        let [u, v] =
            [0, 1].map(|k| (place[k] - (self.bins[k] - 1) as f64 / 2.0) * self.pitch[k] + self.offset[k]);
        let (side, far) = if self.kind.is_curved() {
            (distance * (u / distance).sin(), distance * (u / distance).cos())
        } else {
            (u, distance)
        };
        let on_detector = mix(side, across, v, up);
        let direction = if self.kind.is_parallel() { forward } else { mix(1.0, on_detector, far, forward) };
        (
            if self.kind.is_parallel() { mix(1.0, source, 1.0, on_detector) } else { source },
            direction.map(|c| c / norm(&direction)),
        )
    }

    pub fn geometry(&self) -> Geometry {
        let scan = Scan::new(self.kind).grid(&self.grid).pixel(&self.pixel).bins(&self.bins);
        if self.tilt != 0.0 {
            let vectors = |view| {
                let ([source, across, forward, up], distance) = (self.frame(view), self.distances[1]);
                let (sin, cos) =
                    if self.kind.is_curved() { (self.offset[0] / distance).sin_cos() } else { (0.0, 1.0) };
                let level = if self.kind.is_curved() {
                    mix(distance * sin, across, distance * cos, forward)
                } else {
                    mix(self.offset[0], across, distance, forward)
                };
                let detector = mix(1.0, source, 1.0, mix(1.0, level, self.offset[1], up));
                [
                    if self.kind.is_parallel() { forward } else { source },
                    detector,
                    mix(self.pitch[0] * cos, across, -self.pitch[0] * sin, forward),
                    up.map(|c| c * self.pitch[1]),
                ]
            };
            return scan
                .vectors(&(0..self.angles.len()).flat_map(vectors).flatten().collect::<Vec<_>>())
                .build()
                .unwrap();
        }
        let scan = scan.angles(&self.angles).pitch(&self.pitch).offset(&self.offset).z_shift(self.z_shift);
        if self.kind.is_parallel() {
            scan
        } else {
            scan.source_origin(self.distances[0]).source_detector(self.distances[1])
        }
        .build()
        .unwrap()
    }

    fn row(&self, model: Model, measurement: usize) -> Vec<f64> {
        let ([bins, rows], side) = (self.bins, [self.pixel[1], self.pixel[0], self.pixel[2]]);
        let (view, place) =
            (measurement / (bins * rows), [(measurement % bins) as f64, (measurement / bins % rows) as f64]);
        let ((start, direction), frame) = (self.ray(view, place), self.frame(view));
        let entry = |(slice, column, row): (usize, usize, usize)| {
            let [down, x, z] = [0, 1, 2]
                .map(|k| ([row, column, slice][k] as f64 - (self.grid[k] - 1) as f64 / 2.0) * self.pixel[k]);
            let point = mix(1.0, start, -1.0, [x, -down, z]);
            match model {
                Model::Line => length_in_box(point, direction, side),
                Model::Joseph => {
                    let step = [2, 0, 1]
                        .into_iter()
                        .max_by(|&a, &b| {
                            (direction[a] / side[a]).abs().total_cmp(&(direction[b] / side[b]).abs())
                        })
                        .unwrap();
                    let miss = mix(1.0, point, -point[step] / direction[step], direction);
                    (0..3).map(|k| (1.0 - miss[k].abs() / side[k]).max(0.0)).product::<f64>() * side[step]
                        / direction[step].abs()
                }
                _ => self.pixel_entry(frame, [x, -down, z], place),
            }
        };
        ndarray::indices((self.grid[2], self.grid[1], self.grid[0])).into_iter().map(entry).collect()
    }

    fn pixel_entry(&self, [source, across, forward, up]: [Point; 4], centre: Point, place: [f64; 2]) -> f64 {
        let from_source = mix(1.0, centre, -1.0, source);
        let ([side, depth, height], distance) =
            ([across, forward, up].map(|axis| dot(&axis, &from_source)), self.distances[1]);
        let level = if self.kind.is_curved() { side.hypot(depth) } else { depth };
        // A bin's beam has the bin's area, scaled to the voxel's distance and seen along the ray.
        let (seen, shrink) = match self.kind {
            Kind::Parallel3d => ([side, height], 1.0),
            _ => {
                let u = if self.kind.is_curved() { side.atan2(depth) } else { side / depth };
                (
                    [distance * u, distance * height / level],
                    (level / distance).powi(2) * level / norm(&from_source),
                )
            }
        };
        let share = |k: usize| {
            (1.0 - ((seen[k] - self.offset[k]) / self.pitch[k] + (self.bins[k] - 1) as f64 / 2.0 - place[k])
                .abs())
            .max(0.0)
        };
        share(0) * share(1) * self.pixel.iter().product::<f64>() / (shrink * self.pitch[0] * self.pitch[1])
    }

    fn check(&self) {
        for model in MODELS {
            let make = || Projector::new(self.geometry(), model).unwrap();
            let rows: Vec<_> = (0..make().shape().0).map(|i| self.row(model, i)).collect();
            assert_is_matrix(make, &rows, 1.0, (model, self));
            assert_adjoint(make, (model, self));
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn circles_helices_and_tilted_scans() {
    for kind in KINDS {
        let base = Orbit {
            grid: [6, 9, 19],
            pixel: [1.1, 0.9, 0.7],
            bins: [7, 20],
            offset: [0.4, -0.9],
            ..Orbit::typical(kind, 9, 3)
        };
        base.check();
        Orbit { z_shift: 4.0, ..base.clone() }.check();
        Orbit { tilt: 50.0, ..base.clone() }.check();
        // Upside down, the view is upright again, with its rows reversed.
        Orbit { tilt: 180.0, ..base }.check();
    }
}

#[test]
fn every_parity_at_special_angles() {
    for kind in KINDS {
        for (size, bins) in [(4, 6), (4, 7), (5, 6), (5, 7)] {
            Orbit { bins: [bins; 2], angles: vec![0.0, 90.0, 180.0, 30.0], ..Orbit::typical(kind, size, 0) }
                .check();
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn tall_volumes_and_uneven_sampling() {
    for kind in KINDS {
        let typical = Orbit { grid: [2, 3, 150], bins: [3, 60], ..Orbit::typical(kind, 60, 2) };
        for (depth, rows_pitch) in [(1.0, 2.6), (1.0, 0.3), (0.05, 1.0), (0.3, 0.3)] {
            Orbit {
                pixel: [1.0, 1.0, depth],
                pitch: [typical.pitch[0], typical.pitch[1] * rows_pitch],
                ..typical.clone()
            }
            .check();
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "large")]
fn the_adjoint_holds_on_a_larger_scan() {
    for (kind, model) in KINDS.into_iter().flat_map(|kind| MODELS.map(|model| (kind, model))) {
        let orbit = Orbit { grid: [40, 37, 35], ..Orbit::typical(kind, 40, 18) };
        assert_adjoint(|| Projector::new(orbit.geometry(), model).unwrap(), (kind, model));
    }
}

#[test]
fn the_central_slice_of_a_cone_is_the_fan() {
    for (cone, fan) in
        [(Kind::Cone, Kind::Fan), (Kind::ConeCurved, Kind::FanCurved), (Kind::Parallel3d, Kind::Parallel)]
    {
        let (orbit, setup) = (
            Orbit { grid: [20, 20, 5], bins: [31, 7], ..Orbit::typical(cone, 20, 9) },
            Setup::typical(fan, 20, 9),
        );
        let volume = gaussian(2000, 1);
        for model in [Model::Line, Model::Joseph] {
            let data = forward(&Projector::new(orbit.geometry(), model).unwrap(), &volume);
            let central: Vec<f64> = data.chunks(31).skip(3).step_by(7).flatten().copied().collect();
            assert_close(
                &central,
                &forward(&Projector::new(setup.geometry(), model).unwrap(), &volume[800..1200]),
                1e-13,
                (cone, model),
            );
        }
    }
}

#[test]
fn detectors_whose_steps_are_skew_have_their_exact_transposes() {
    // Tomosynthesis: the source moves over a fixed detector.
    let (across, along) = ([1.3, 0.1, 0.0], [0.2, 1.4, 0.1]);
    assert!(norm(&cross(across, along)) > 1.0);
    let vectors: Vec<f64> = (-2..=2)
        .flat_map(|i| [[9.0 * f64::from(i), 1.0, 40.0], [0.0, 0.0, -8.0], across, along])
        .flatten()
        .collect();
    let geometry = Scan::new(Kind::Cone).grid(&[9, 8, 5]).bins(&[14, 12]).vectors(&vectors).build().unwrap();
    for model in MODELS {
        assert_adjoint(|| Projector::new(geometry.clone(), model).unwrap(), model);
    }
}

prop_compose! {
    fn any_orbit()(
        kind in prop::sample::select(&KINDS[..]),
        grid in [1..8usize, 1..8usize, 1..22usize],
        pixel in [0.5..2.0, 0.5..2.0, 0.3..2.0],
        angles in prop::collection::vec(-400.0..400.0, 1..3),
        bins in [3..8usize, 3..22usize],
        pitch in [0.5..3.0, 0.4..4.0],
        offset in [-1.0..1.0, -1.0..1.0],
        (distance, z_shift, tilt) in (1.2..5.0f64, -1.0..1.0, prop_oneof![3 => Just(0.0), 1 => -90.0..90.0]),
    ) -> Orbit {
        let radius = 4.0 + distance * 0.5 * norm(&[0, 1, 2].map(|k| grid[k] as f64 * pixel[k]));
        Orbit { kind, grid, pixel, angles, bins, pitch, offset, distances: [radius, 1.5 * radius], z_shift, tilt }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn random_geometries(orbit in any_orbit(), threads in 1..5usize) {
        on_threads(threads, || orbit.check());
    }
}
