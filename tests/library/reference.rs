//! The 2D models written straight from their definitions, one entry at a time, in physical coordinates.
//! They share no code with the library.

use backray::geometry::{Geometry, Kind, Scan};
use backray::projector::Model;

type Point = [f64; 2];

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

#[derive(Debug, Clone)]
pub struct Setup {
    pub kind: Kind,
    pub grid: [usize; 2],
    pub pixel: [f64; 2],
    pub angles: Vec<f64>,
    pub bins: usize,
    pub pitch: f64,
    pub offset: f64,
    pub source_origin: f64,
    pub source_detector: f64,
}

pub const KINDS: [Kind; 3] = [Kind::Parallel, Kind::Fan, Kind::FanCurved];

impl Setup {
    /// Unit pixels, a detector that covers the grid, a magnification of 2, and irregular angles.
    pub fn typical(kind: Kind, size: usize, views: usize) -> Self {
        Self {
            kind,
            grid: [size, size],
            pixel: [1.0, 1.0],
            angles: (0..views).map(|i| 3.7 + 137.508 * i as f64).collect(),
            bins: size * 3 / 2 + 1,
            pitch: if kind.is_parallel() { 1.0 } else { 2.0 },
            offset: 0.0,
            source_origin: 2.0 * size as f64,
            source_detector: 4.0 * size as f64,
        }
    }

    pub fn scaled(&self, s: f64) -> Self {
        Self {
            pixel: self.pixel.map(|side| side * s),
            pitch: self.pitch * s,
            offset: self.offset * s,
            source_origin: self.source_origin * s,
            source_detector: self.source_detector * s,
            ..self.clone()
        }
    }

    pub fn try_geometry(&self) -> backray::Result<Geometry> {
        let (bins, pitch, offset) = ([self.bins], [self.pitch], [self.offset]);
        let scan = Scan::new(self.kind).grid(&self.grid).pixel(&self.pixel).angles(&self.angles);
        let scan = scan.bins(&bins).pitch(&pitch).offset(&offset);
        match self.kind {
            Kind::Parallel => scan.build(),
            _ => scan.source_origin(self.source_origin).source_detector(self.source_detector).build(),
        }
    }

    pub fn geometry(&self) -> Geometry {
        self.try_geometry().unwrap()
    }

    pub fn centre_of(&self, pixel: usize) -> Point {
        let (row, column) = ((pixel % self.grid[0]) as f64, (pixel / self.grid[0]) as f64);
        [
            (column + 0.5 - self.grid[1] as f64 / 2.0) * self.pixel[1],
            (self.grid[0] as f64 / 2.0 - row - 0.5) * self.pixel[0],
        ]
    }

    /// The detector's axis, and the direction from the source to the origin.
    fn axes(&self, view: usize) -> (Point, Point) {
        let (sin, cos) = (self.angles[view] % 360.0).to_radians().sin_cos();
        let [sin, cos] = [sin, cos].map(|v| if v.abs() < 1e-15 { 0.0 } else { v });
        ([cos, sin], [sin, -cos])
    }

    /// A point on the ray that meets the detector at bin `bin` (which may be fractional), and its unit direction.
    pub fn ray(&self, view: usize, bin: f64) -> (Point, Point) {
        let u = (bin - (self.bins - 1) as f64 / 2.0) * self.pitch + self.offset;
        let (e, f) = self.axes(view);
        let turn = match self.kind {
            Kind::Parallel => return ([u * e[0], u * e[1]], f),
            Kind::Fan => (u / self.source_detector).atan(),
            _ => (u / self.source_detector).clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2),
        };
        (f.map(|v| -self.source_origin * v), [0, 1].map(|k| f[k] * turn.cos() + e[k] * turn.sin()))
    }

    /// The fractional bin at which a point is seen, and the gap between neighbouring rays there.
    fn shadow(&self, view: usize, p: Point) -> (f64, f64) {
        let (e, f) = self.axes(view);
        let (side, depth) = (p[0] * e[0] + p[1] * e[1], self.source_origin + p[0] * f[0] + p[1] * f[1]);
        let step = self.pitch / self.source_detector;
        let (u, gap) = match self.kind {
            Kind::Parallel => (side, self.pitch),
            Kind::Fan => (self.source_detector * side / depth, step * depth * depth / side.hypot(depth)),
            _ => (self.source_detector * side.atan2(depth), step * side.hypot(depth)),
        };
        ((u - self.offset) / self.pitch + (self.bins - 1) as f64 / 2.0, gap)
    }

    pub fn entry(&self, model: Model, measurement: usize, pixel: usize) -> f64 {
        let (view, bin) = (measurement / self.bins, (measurement % self.bins) as f64);
        let (centre, side) = (self.centre_of(pixel), [self.pixel[1], self.pixel[0]]);
        let (point, direction) = self.ray(view, bin);
        let point = minus(point, centre);
        match model {
            Model::Line => length_in_box(point, direction, side),
            Model::Joseph => {
                let step = usize::from((direction[1] / side[1]).abs() > (direction[0] / side[0]).abs());
                let miss = point[1 - step] - point[step] * direction[1 - step] / direction[step];
                (1.0 - miss.abs() / side[1 - step]).max(0.0) * side[step] / direction[step].abs()
            }
            Model::Strip => {
                let mut polygon = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]
                    .map(|c| [c[0] * side[0], c[1] * side[1]])
                    .to_vec();
                for sign in [1.0, -1.0] {
                    let (point, direction) = self.ray(view, bin - 0.5 * sign);
                    polygon =
                        clip(&polygon, |corner| sign * cross(direction, minus(corner, minus(point, centre))));
                }
                let area: f64 =
                    (0..polygon.len()).map(|i| cross(polygon[i], polygon[(i + 1) % polygon.len()])).sum();
                0.5 * area / self.shadow(view, centre).1
            }
            _ => {
                let (seen_at, gap) = self.shadow(view, centre);
                (1.0 - (seen_at - bin).abs()).max(0.0) * side[0] * side[1] / gap
            }
        }
    }

    /// The matrix, row by row.
    pub fn matrix(&self, model: Model) -> Vec<Vec<f64>> {
        let row = |i| (0..self.grid[0] * self.grid[1]).map(|j| self.entry(model, i, j)).collect();
        (0..self.bins * self.angles.len()).map(row).collect()
    }
}

/// The length of a line in the half-open box of these sides around the origin.
pub fn length_in_box<const N: usize>(point: [f64; N], direction: [f64; N], side: [f64; N]) -> f64 {
    let (mut enter, mut leave) = (f64::NEG_INFINITY, f64::INFINITY);
    for k in 0..N {
        if direction[k] == 0.0 {
            if !(-0.5..0.5).contains(&(point[k] / side[k] + 1e-11)) {
                return 0.0;
            }
            continue;
        }
        let [a, b] = [-0.5, 0.5].map(|end| (end * side[k] - point[k]) / direction[k]);
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    (leave - enter).max(0.0)
}

/// The part of a convex polygon where the affine function `inside` is positive.
fn clip(polygon: &[Point], inside: impl Fn(Point) -> f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (i, &from) in polygon.iter().enumerate() {
        let to = polygon[(i + 1) % polygon.len()];
        let (a, b) = (inside(from), inside(to));
        if a >= 0.0 {
            kept.push(from);
        }
        if (a >= 0.0) != (b >= 0.0) {
            kept.push([0, 1].map(|k| from[k] + (to[k] - from[k]) * a / (a - b)));
        }
    }
    kept
}
