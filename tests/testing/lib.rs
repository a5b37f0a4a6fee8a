//! Small 2D scans of a known object, for the tests of several folders.

use backray_core::Warning;
use backray_core::geometry::{Geometry, Kind, Scan};
use backray_core::runtime::random;
use backray_projector::problem::{Ellipsoid, project_ellipsoids};

/// On a grid of 32 × 32. It is 1 except in two inclusions.
pub const OBJECT: [Ellipsoid; 3] = [
    [1.0, 0.85, 0.8, 9.0, 0.05, -0.03, 0.0, 20.0],
    [1.0, 0.2, 0.12, 9.0, 0.4, 0.3, 0.0, 0.0],
    [-0.5, 0.12, 0.15, 9.0, -0.2, -0.45, 0.0, 0.0],
];

#[derive(Debug, Clone)]
pub struct Setup {
    pub kind: Kind,
    pub angles: Vec<f64>,
    pub bins: usize,
    /// With the detector at the axis.
    pub pitch: f64,
    pub offset: f64,
    pub shifts: Vec<f64>,
}

impl Setup {
    pub const BINS: usize = 48;

    pub fn new(kind: Kind, angles: Vec<f64>) -> Self {
        Self { kind, angles, bins: Self::BINS, pitch: 1.0, offset: 0.0, shifts: Vec::new() }
    }

    pub fn geometry(&self) -> Geometry {
        self.on(&[32, 32], &[0.0; 2])
    }

    pub fn on(&self, grid: &[usize], centre: &[f64]) -> Geometry {
        let (bins, pitch, offset) = ([self.bins], [self.pitch], [self.offset]);
        let scan = Scan::new(self.kind).grid(grid).centre(centre).angles(&self.angles).bins(&bins);
        let scan = scan.pitch(&pitch).offset(&offset).shifts(&self.shifts);
        let scan =
            if self.kind.is_parallel() { scan } else { scan.source_origin(80.0).source_detector(80.0) };
        scan.build().unwrap()
    }

    pub fn data(&self) -> Vec<f64> {
        project_ellipsoids(&self.geometry(), &OBJECT).unwrap()
    }
}

pub fn arc(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| first + step * i as f64).collect()
}

pub fn add_noise(values: &mut [f64], deviation: f64) {
    let mut generator = random::generator(1);
    values.iter_mut().for_each(|value| *value += deviation * random::normal(&mut generator));
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The last word of each identifier.
pub fn ids(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().filter_map(|warning| warning.id.rsplit(':').next()).collect()
}
