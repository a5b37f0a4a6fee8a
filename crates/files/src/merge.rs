//! Merging a scan's header with the caller's options, and recording where each value came from.

use super::fault::bare_name;
use super::grid::GridOptions;
use super::header::{Field, Found, Header, Lookup, angles_in_file, found};
use super::images::{ImageSeries, Selection};
use super::scan_options::{Angles, Reference, ScanOptions};
use super::stack::{Stack, select};
use super::unit::Unit;
use super::window::Window;
use backray_core::geometry::{Geometry, Kind, Scan};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Result, Warning, check};
use std::mem::replace;

const CALLER: &str = "the caller";

/// Where a value came from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The name of the option that would set the value.
    pub name: &'static str,
    /// A file and its field, "the caller", or "the default".
    pub source: String,
}

pub struct Merge<'m, 'a> {
    header: &'m mut Header<'a>,
    options: &'m ScanOptions<'m>,
    pub origins: Vec<Origin>,
    /// The unit of the geometry's lengths: the caller's, or else the header's once a length has been taken from there.
    pub unit: Option<Unit>,
}

fn by_caller<T>(value: T) -> Lookup<T> {
    Ok(Some(Found { value, origin: CALLER.into() }))
}

fn take<T>(lookup: &mut Lookup<T>) -> Lookup<T> {
    replace(lookup, Ok(None))
}

impl<'m, 'a> Merge<'m, 'a> {
    pub fn new(header: &'m mut Header<'a>, options: &'m ScanOptions<'m>) -> Self {
        Self { header, options, origins: Vec::new(), unit: options.unit }
    }

    fn record<T>(&mut self, name: &'static str, lookup: Lookup<T>) -> Result<Option<T>> {
        Ok(lookup?.map(|Found { value, origin }| {
            self.origins.push(Origin { name, source: origin });
            value
        }))
    }

    fn record_choice(&mut self, name: &'static str, is_given: bool) {
        self.origins.push(Origin { name, source: if is_given { CALLER } else { "the default" }.into() });
    }

    fn lacking(&self, name: &str) -> Error {
        Error::invalid(name, format!("must be given, since {} does not say it", self.header.path.display()))
    }

    pub fn white(&mut self) -> Result<Option<Field<'a>>> {
        let own = take(&mut self.header.white);
        self.field("white", self.options.white, own)
    }

    pub fn dark(&mut self) -> Result<Option<Field<'a>>> {
        let own = take(&mut self.header.dark);
        self.field("dark", self.options.dark, own)
    }

    fn field(
        &mut self,
        name: &'static str,
        given: Option<Reference>,
        own: Lookup<Field<'a>>,
    ) -> Result<Option<Field<'a>>> {
        let lookup = match given {
            None => own,
            Some(Reference::Path(path)) => {
                let frames = ImageSeries::open(path, &Selection::default())?.stack;
                found(Ok(Some(Field::Frames(frames))), bare_name(path).to_string())
            }
            Some(Reference::Level(level)) => {
                check::finite(name, &[level]).and_then(|()| by_caller(Field::Level(level)))
            }
            Some(Reference::Frames { values, size }) => by_caller(Field::Frames(Stack::in_memory(
                name,
                memory::converted(name, values)?.into(),
                size,
            )?)),
        };
        let field = self.record(name, lookup)?;
        if let Some(Field::Frames(frames)) = &field {
            frames.expect_size(self.header.size, "the views have")?;
        }
        Ok(field)
    }

    /// The geometry of the selected views, rows and binning, on its reconstruction grid.
    pub fn geometry(&mut self, window: &Window) -> Result<Geometry> {
        let options = self.options;
        let bins = window.upright_size();
        require!(
            options.bins.is_none_or(|given| given == bins),
            "bins",
            "must be those of the images, {bins:?}"
        );
        let whole = match options.vectors {
            Some(vectors) => self.by_vectors(bins, vectors)?,
            None => self.by_angles(bins, window.is_transposed())?,
        };
        let grid_options = GridOptions { grid: options.grid, pixel: options.pixel, centre: options.centre };
        self.record_choice("grid", grid_options.grid.is_some());
        self.record_choice("pixel", grid_options.pixel.is_some());
        grid_options.apply_to(&window.narrow(&whole)?)
    }

    /// Starts a scan with the options that no header supplies: offset, shifts, tilt and z_shift. Its grid is a mere
    /// point, so that the source cannot lie inside it.
    fn scan<'s>(&self, kind: Kind, bins: &'s [usize; 2], shifts: Option<&'s [f64]>) -> Result<Scan<'s>>
    where
        'm: 's,
    {
        require!(kind.dimensions() == 3, "kind", "must be a 3D kind; a scan of one row has one slice");
        let ScanOptions { offset, tilt, z_shift, .. } = *self.options;
        let mut scan = Scan::new(kind).grid(&[1; 3]).pixel(&[1e-30]).bins(bins);
        scan = offset.map_or(scan, |offset| scan.offset(offset));
        scan = shifts.map_or(scan, |shifts| scan.shifts(shifts));
        scan = tilt.map_or(scan, |tilt| scan.tilt(tilt));
        Ok(z_shift.map_or(scan, |z_shift| scan.z_shift(z_shift)))
    }

    fn by_vectors(&mut self, bins: [usize; 2], vectors: &[f64]) -> Result<Geometry> {
        let options = self.options;
        for (name, is_given) in [
            ("angles", options.angles.is_some()),
            ("pitch", options.pitch.is_some()),
            ("source_origin", options.source_origin.is_some()),
            ("source_detector", options.source_detector.is_some()),
        ] {
            require!(!is_given, name, "cannot be given together with vectors, which fix it");
        }
        let kind =
            check::given("kind", options.kind.or(self.header.is_cone.then_some(Kind::Cone)), "vectors")?;
        self.record_choice("vectors", true);
        let vectors = self.of_selected_views("vectors", vectors, 12, CALLER)?;
        self.scan(kind, &bins, options.shifts)?.vectors(&vectors).build()
    }

    fn by_angles(&mut self, bins: [usize; 2], is_transposed: bool) -> Result<Geometry> {
        let options = self.options;
        require!(
            options.z_shift.is_none_or(|rise| rise == 0.0) || options.selection.views.is_none(),
            "views",
            "cannot be chosen from a helix, whose heights count the views; give its vectors"
        );
        let angles = self.angles()?;
        let shifts =
            options.shifts.map(|shifts| self.of_selected_views("shifts", shifts, 2, CALLER)).transpose()?;

        // If the caller asks for a parallel beam, the header's distances are ignored, but the caller's own are not.
        let wants_distances = !options.kind.is_some_and(Kind::is_parallel);
        let own = [take(&mut self.header.source_origin), take(&mut self.header.source_detector)];
        let [own_origin, own_detector] = own.map(|own| if wants_distances { own } else { Ok(None) });
        let source_origin = self.distance("source_origin", options.source_origin, own_origin)?;
        let source_detector = self.distance("source_detector", options.source_detector, own_detector)?;
        let is_cone = self.header.is_cone || source_origin.or(source_detector).is_some();
        let kind = options.kind.unwrap_or(if is_cone { Kind::Cone } else { Kind::Parallel3d });
        let pitch = self.pitch(is_transposed)?;

        let mut scan = self.scan(kind, &bins, shifts.as_deref())?.angles(&angles);
        if !kind.is_parallel() {
            source_origin.ok_or_else(|| self.lacking("source_origin"))?;
            source_detector.ok_or_else(|| self.lacking("source_detector"))?;
            pitch.as_ref().ok_or_else(|| self.lacking("pitch"))?;
        }
        scan = source_origin.map_or(scan, |distance| scan.source_origin(distance));
        scan = source_detector.map_or(scan, |distance| scan.source_detector(distance));
        scan = pitch.as_deref().map_or(scan, |pitch| scan.pitch(pitch));
        self.record_choice("offset", options.offset.is_some());
        self.header
            .warnings
            .extend(self.header.vertical_offset_warning.take().filter(|_| options.offset.is_none()));
        if let (Some(origin), Some(detector)) = (source_origin, source_detector)
            && detector < origin
        {
            let message = "source_detector: is less than source_origin; are the two exchanged?";
            self.header.warnings.push(Warning::new("backray:files:distances", message));
        }
        scan.build()
    }

    fn angles(&mut self) -> Result<Vec<f64>> {
        let lookup = match self.options.angles {
            None => take(&mut self.header.angles),
            Some(Angles::Path(path)) => angles_in_file(path),
            Some(Angles::Degrees(angles)) => by_caller(memory::converted("angles", angles)?),
        };
        let Found { value, origin } = lookup?.ok_or_else(|| self.lacking("angles"))?;
        let angles = self.of_selected_views("angles", &value, 1, &origin)?;
        self.origins.push(Origin { name: "angles", source: origin });
        Ok(angles)
    }

    /// The values of the selected views, from a list with `each` numbers for every view. A list from the caller may
    /// instead hold only the selected views.
    fn of_selected_views(&self, name: &str, values: &[f64], each: usize, origin: &str) -> Result<Vec<f64>> {
        let Header { path, view_count, warnings, .. } = &*self.header;
        let is_callers = name != "angles" || self.options.angles.is_some();
        match self.options.selection.views {
            Some(views) if values.len() == each * view_count => return select(values, each, views),
            Some(views) if values.len() == each * views.len() && is_callers => {
                return memory::converted(name, values);
            }
            None if values.len() == each * view_count => return memory::converted(name, values),
            _ => {}
        }
        // The caller gets no warnings with an error, so add those about missing or mixed files, which may explain it.
        let series_warnings =
            warnings.iter().filter(|warning| ["missing", "series"].iter().any(|id| warning.id.ends_with(id)));
        let series_warnings: String =
            series_warnings.map(|warning| format!(". {}", warning.message)).collect();
        let count = values.len() as f64 / each as f64;
        let problem =
            format!("{origin} gives {count}, but {} has {view_count} views{series_warnings}", path.display());
        Err(Error::invalid(name, problem))
    }

    /// Converts a length from the header's unit to the geometry's.
    fn converted(&mut self, length: f64) -> f64 {
        self.header.unit.convert(length, *self.unit.get_or_insert(self.header.unit))
    }

    fn distance(&mut self, name: &'static str, given: Option<f64>, own: Lookup<f64>) -> Result<Option<f64>> {
        match given {
            Some(distance) => self.record(name, by_caller(distance)),
            None => Ok(self.record(name, own)?.map(|distance| self.converted(distance))),
        }
    }

    fn pitch(&mut self, is_transposed: bool) -> Result<Option<Vec<f64>>> {
        if let Some(pitch) = self.options.pitch {
            return self.record("pitch", by_caller(memory::converted("pitch", pitch)?));
        }
        let own = take(&mut self.header.pitch);
        let Some(mut pitch) = self.record("pitch", own)? else {
            self.record_choice("pitch", false);
            return Ok(None);
        };
        if is_transposed {
            pitch.reverse();
        }
        Ok(Some(pitch.map(|side| self.converted(side)).to_vec()))
    }
}
