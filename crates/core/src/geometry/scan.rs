//! From a user's description of a scan to a checked geometry.

use super::grid::LONGEST_AXIS;
use super::{Geometry, Grid, Kind, Orbit, View};
use crate::require;
use crate::runtime::memory;
use crate::{Result, check};

/// The description of a scan. `grid`, `bins`, and `angles` or `vectors` must be given, and for a fan or a
/// cone with `angles` also both distances.
///
/// At the angle θ the detector's axis is (cos θ, sin θ), and the source is at `source_origin`·(−sin θ, cos θ).
#[derive(Debug, Clone, Copy)]
pub struct Scan<'a> {
    kind: Kind,
    grid: Option<&'a [usize]>,
    pixel: Option<&'a [f64]>,
    centre: Option<&'a [f64]>,
    bins: Option<&'a [usize]>,
    angles: Option<&'a [f64]>,
    vectors: Option<&'a [f64]>,
    pitch: Option<&'a [f64]>,
    offset: Option<&'a [f64]>,
    shifts: Option<&'a [f64]>,
    tilt: Option<f64>,
    source_origin: Option<f64>,
    source_detector: Option<f64>,
    z_shift: Option<f64>,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident: $type:ty,)+) => {
        impl<'a> Scan<'a> {
            /// A description with nothing set but the kind.
            pub fn new(kind: Kind) -> Self {
                Self { kind, $($name: None,)+ }
            }
            $(
                $(#[$doc])*
                #[must_use]
                pub fn $name(mut self, $name: $type) -> Self {
                    self.$name = Some($name);
                    self
                }
            )+
        }
    };
}

settings! {
    /// The number of rows and columns of the reconstruction grid, and in 3D of its slices.
    grid: &'a [usize],
    /// A pixel's side (default 1), or its height, width and in 3D depth.
    pixel: &'a [f64],
    /// Where the grid's centre lies (default the origin): x and y, and in 3D z.
    centre: &'a [f64],
    /// The number of detector columns (bins), and in 3D of detector rows.
    bins: &'a [usize],
    /// The angle of each view, in degrees.
    angles: &'a [f64],
    /// The vectors of each [`View`] in turn, in place of `angles`, `pitch`, `offset`, `shifts`, `tilt`, `z_shift` and
    /// the two distances. That is 6 numbers a view in 2D (source, detector, across), and 12 in 3D.
    vectors: &'a [f64],
    /// The detector pitch: the distance between bins (default 1), as arc length on a curved detector. In 3D: across,
    /// then along z.
    pitch: &'a [f64],
    /// The detector offset, as a length (default 0). It accounts for a centre of rotation that does not project onto
    /// the detector's middle. In 3D: across, then along z.
    offset: &'a [f64],
    /// The shift of the detector in each view in turn, which is added to `offset`: one number a view in 2D, and two in
    /// 3D.
    shifts: &'a [f64],
    /// In 3D, the detector's tilt about its middle, in degrees (default 0). A positive tilt turns its across axis
    /// toward +z. A flat detector turns in its own plane, and a curved one about its central ray.
    tilt: f64,
    /// The distance from the source to the rotation axis.
    source_origin: f64,
    /// The distance from the source to the detector.
    source_detector: f64,
    /// For a helix: how far the source and the detector rise with each view. The helix is centred on z = 0.
    z_shift: f64,
}

impl Scan<'_> {
    /// Checks the description, and works out the vectors of each view.
    pub fn build(&self) -> Result<Geometry> {
        let (kind, dimensions) = (self.kind, self.kind.dimensions());
        let grid = Grid {
            size: counts("grid", self.grid, dimensions)?,
            pixel: lengths("pixel", self.pixel, dimensions)?,
            centre: self.grid_centre()?,
        };
        let bins: [usize; 2] = counts("bins", self.bins, dimensions - 1)?;
        grid.check_size("grid", dimensions)?;
        let sides = &grid.pixel[..dimensions];
        require!(
            sides.iter().all(|a| sides.iter().all(|b| a / b <= 1e6)),
            "pixel",
            "its sides may differ by a factor of 1e6 at most"
        );
        let (mut views, orbit) = match self.vectors {
            Some(numbers) => (self.listed_views(numbers)?, None),
            None => {
                let orbit = self.orbit()?;
                (orbit.views(kind)?, Some(orbit))
            }
        };
        check::element_count("bins", &[bins[0], bins[1], views.len()])?;
        let blame = |name| if orbit.is_some() { name } else { "vectors" };
        for (view, number) in views.iter_mut().zip(1..) {
            view.check_vectors(kind, blame("offset"), number)?;
            if kind.is_curved() && orbit.is_none() {
                view.make_across_perpendicular(kind);
            }
            let fan_angle = (view.camera(kind).arc * (bins[0] - 1) as f64).to_degrees();
            require!(
                fan_angle <= 180.0 + 1e-9,
                blame("pitch"),
                "the curved detector spans {fan_angle:.1} degrees; the most is 180"
            );
            let culprit = if grid.centre == [0.0; 3] { blame("source_origin") } else { "centre" };
            view.check_source(kind, &grid, culprit, number)?;
        }
        Ok(Geometry { kind, grid, bins, views, orbit })
    }

    fn grid_centre(&self) -> Result<[f64; 3]> {
        let mut centre = [0.0; 3];
        // Any number of zeros means the default: a script may turn a 3D description into a 2D one field by field.
        if let Some(given) = self.centre.filter(|given| given.iter().any(|&value| value != 0.0)) {
            check::length("centre", given.len(), self.kind.dimensions())?;
            positions("centre", given)?;
            centre[..given.len()].copy_from_slice(given);
        }
        Ok(centre)
    }

    fn is_tilted(&self) -> bool {
        self.tilt.is_some_and(|tilt| tilt != 0.0)
    }

    fn listed_views(&self, numbers: &[f64]) -> Result<Vec<View>> {
        let others = [
            ("angles", self.angles.is_some()),
            ("pitch", self.pitch.is_some()),
            ("offset", self.offset.is_some()),
            ("shifts", self.shifts.is_some_and(|shifts| !shifts.is_empty())),
            ("tilt", self.is_tilted()),
            ("z_shift", self.z_shift.is_some()),
        ];
        for (name, given) in others.into_iter().chain(self.distances()) {
            require!(!given, name, "cannot be given together with vectors, which fix it");
        }
        let dimensions = self.kind.dimensions();
        let each = dimensions * (dimensions + 1);
        require!(
            !numbers.is_empty() && numbers.len().is_multiple_of(each),
            "vectors",
            "needs {each} numbers for each view"
        );
        positions("vectors", numbers)?;
        memory::collect("vectors", numbers.chunks(each).map(|view| View::from_numbers(view, dimensions)))
    }

    fn distances(&self) -> [(&'static str, bool); 2] {
        [("source_origin", self.source_origin.is_some()), ("source_detector", self.source_detector.is_some())]
    }

    fn orbit(&self) -> Result<Orbit> {
        let axes = self.kind.dimensions() - 1;
        let angles = check::given("angles", self.angles, "a scan without vectors")?;
        require!(!angles.is_empty(), "angles", "is empty");
        check::finite("angles", angles)?;
        let mut offset = [0.0; 2];
        if let Some(given) = self.offset {
            check::length("offset", given.len(), axes)?;
            positions("offset", given)?;
            offset[..axes].copy_from_slice(given);
        }
        require!(axes == 2 || self.z_shift.is_none(), "z_shift", "has no meaning in 2D");
        let z_shift = self.z_shift.unwrap_or(0.0);
        positions("z_shift", &[z_shift])?;
        require!(axes == 2 || !self.is_tilted(), "tilt", "has no meaning in 2D");
        let tilt = self.tilt.unwrap_or(0.0);
        check::finite("tilt", &[tilt])?;
        let shifts = self.view_shifts(angles.len(), axes)?;
        let distance =
            |name, value| length(name, check::given(name, value, "a fan or a cone; it is never guessed")?);
        let (source_origin, source_detector) = if self.kind.is_parallel() {
            for (name, given) in self.distances() {
                require!(!given, name, "has no meaning for parallel rays");
            }
            (0.0, 0.0)
        } else {
            (
                distance("source_origin", self.source_origin)?,
                distance("source_detector", self.source_detector)?,
            )
        };
        let (angles, pitch) = (memory::converted("angles", angles)?, lengths("pitch", self.pitch, axes)?);
        Ok(Orbit { angles, pitch, offset, shifts, tilt, source_origin, source_detector, z_shift })
    }

    fn view_shifts(&self, views: usize, axes: usize) -> Result<Vec<[f64; 2]>> {
        let given = self.shifts.unwrap_or_default();
        require!(
            given.is_empty() || given.len() == views * axes,
            "shifts",
            "has {} values, but needs {axes} for each of the {views} views",
            given.len()
        );
        positions("shifts", given)?;
        memory::collect("shifts", given.chunks(axes).map(|shift| [shift[0], *shift.get(1).unwrap_or(&0.0)]))
    }
}

/// Checks that `given` holds `used` valid counts, and pads them with ones to `N`.
fn counts<const N: usize>(name: &str, given: Option<&[usize]>, used: usize) -> Result<[usize; N]> {
    let given = check::given(name, given, "every scan")?;
    check::length(name, given.len(), used)?;
    for count in given {
        require!(
            (1..=LONGEST_AXIS).contains(count),
            name,
            "must be from 1 to {LONGEST_AXIS}, but is {count}"
        );
    }
    Ok(std::array::from_fn(|i| given.get(i).copied().unwrap_or(1)))
}

/// Checks that `given` holds `used` valid lengths, or one for all of them (default 1), and pads them with ones to `N`.
fn lengths<const N: usize>(name: &str, given: Option<&[f64]>, used: usize) -> Result<[f64; N]> {
    let given = given.unwrap_or(&[1.0]);
    if given.len() != 1 {
        check::length(name, given.len(), used)?;
    }
    let mut all = [1.0; N];
    for (slot, &value) in all[..used].iter_mut().zip(given.iter().cycle()) {
        *slot = length(name, value)?;
    }
    Ok(all)
}

/// Checks that a length is from 1e-30 to 1e30, a range that keeps products of a few lengths finite.
fn length(name: &str, value: f64) -> Result<f64> {
    check::positive(name, value)?;
    require!((1e-30..=1e30).contains(&value), name, "must be from 1e-30 to 1e30, but is {value:e}");
    Ok(value)
}

fn positions(name: &str, values: &[f64]) -> Result<()> {
    check::finite(name, values)?;
    require!(values.iter().all(|v| v.abs() <= 1e30), name, "must be at most 1e30 in size");
    Ok(())
}
