//! From a scan's stored pixel values to line integrals, a band of detector rows at a time.

use super::options::{Options, Step};
use super::report::{Report, rounded};
use super::store::Store;
use crate::prepare::{NormalizeOptions, normalize_with};
use backray_core::require;
use backray_core::runtime::{memory, parallel};
use backray_core::{Error, Result, Warning, statistics};
use backray_files::OpenScan;
use std::ops::Range;

/// The most extra rows that are read on each side of a band, from which its bad pixels are interpolated.
const HALO: usize = 4;
/// The bytes that one value takes while it is normalised: its count, its line integral, and its fault flags.
const BYTES_PER_VALUE: f64 = 11.0;
/// The least difference between the projections' sides and their mean, in standard deviations, that shows whether the
/// object is darker than the air (counts) or brighter (line integrals).
const MIN_AIR_CONTRAST_SIGMAS: f64 = 0.1;

/// Fills the store with the scan's line integrals, using about `piece` bytes at a time. Returns whether the data was
/// counts.
pub fn read(
    scan: &OpenScan,
    options: &Options,
    piece: f64,
    store: &mut Store,
    report: &mut Report,
) -> Result<bool> {
    report.reached(Step::Reading, 0.0)?;
    let fields = Fields::of(scan, options.log, report)?;
    let fitting = (piece / (BYTES_PER_VALUE * (store.bins * store.views) as f64)) as usize;
    let halo = if fields.is_some() && fitting < store.rows { HALO.min(fitting / 4).max(1) } else { 0 };
    let mut faulty = 0;
    let mut is_doubtful = false;
    for rows in parallel::ranges(store.rows, fitting.saturating_sub(2 * halo).max(2)) {
        let wider = rows.start.saturating_sub(halo)..(rows.end + halo).min(store.rows);
        let size = [store.bins, wider.len(), store.views];
        let own = (rows.start - wider.start) * store.bins..(rows.end - wider.start) * store.bins;
        let mut b = scan.read_rows(wider.clone())?;
        if let Some(fields) = &fields {
            let band = fields.normalize(b, size, wider)?;
            faulty += band
                .valid
                .chunks(size[0] * size[1])
                .flat_map(|view| &view[own.clone()])
                .filter(|ok| !**ok)
                .count();
            is_doubtful |= band.is_doubtful;
            b = band.b;
        }
        for (view, image) in b.chunks(size[0] * size[1]).enumerate() {
            require!(
                image.iter().all(|value| value.is_finite()),
                "data",
                "view {} holds NaN or Inf",
                view + 1
            );
            store.write(view, rows.start, &image[own.clone()])?;
        }
        report.reached(Step::Reading, rows.end as f64 / store.rows as f64)?;
    }
    if faulty > 0 {
        let all = store.bins * store.rows * store.views;
        report.say(format!("Repaired {faulty} dead, saturated or dark values, of {all}."));
        let message = format!(
            "data: {faulty} of {all} pixels are dead, saturated or below the dark field, too many in one place to be \
             filled well; check the white and dark fields, and look for blank views"
        );
        report.warn(is_doubtful.then(|| Warning::new("backray:normalize:repair", message)));
    }
    Ok(fields.is_some())
}

/// The flat (white) field and the dark field. Each is one number, or the mean of its frames.
struct Fields {
    white: Vec<f32>,
    dark: Vec<f32>,
}

struct Band {
    b: Vec<f32>,
    valid: Vec<bool>,
    is_doubtful: bool,
}

impl Fields {
    /// Reads the scan's flat and dark fields; without a flat field, the count in the air serves as one. None for data
    /// that is line integrals already.
    fn of(scan: &OpenScan, log: Option<bool>, report: &mut Report) -> Result<Option<Self>> {
        if log == Some(false) {
            return Ok(None);
        }
        let [bins, rows] = scan.geometry().bins();
        let dark = mean_of(scan.dark()?, bins * rows)?;
        let has_dark = !dark.is_empty();
        let mut fields = Self {
            white: mean_of(scan.white()?, bins * rows)?,
            dark: if has_dark { dark } else { vec![0.0] },
        };
        let source = |name| {
            scan.info().origins.iter().find(|origin| origin.name == name).map(|origin| &*origin.source)
        };
        let mut line =
            format!("Took the logarithm, with white from {}", source("white").unwrap_or("the air"));
        if fields.white.is_empty() {
            let Some(level) = level_of_air(scan, log.is_some() || has_dark)? else {
                report.say(
                    "Took the values as line integrals, since the object is brighter than the air.".into(),
                );
                return Ok(None);
            };
            fields.white = vec![level as f32];
        }
        if let [level] = fields.white[..] {
            line += &format!(" ({})", rounded(level.into()));
        }
        line.extend(source("dark").map(|source| format!(" and dark from {source}")));
        report.say(line + ".");
        require!(
            fields.responds(0..bins * rows),
            "white",
            "is nowhere brighter than dark; are the two exchanged?"
        );
        Ok(Some(fields))
    }

    /// Whether the flat field is brighter than the dark field in any of these pixels.
    fn responds(&self, mut pixels: Range<usize>) -> bool {
        pixels.any(|i| self.white[i % self.white.len()] > self.dark[i % self.dark.len()])
    }

    fn normalize(&self, mut counts: Vec<f32>, size: [usize; 3], rows: Range<usize>) -> Result<Band> {
        let pixels = rows.start * size[0]..rows.end * size[0];
        if !self.responds(pixels.clone()) {
            counts.fill(0.0);
            return Ok(Band {
                valid: memory::zeros("the line integrals", counts.len())?,
                b: counts,
                is_doubtful: true,
            });
        }
        let [white, dark] = [&self.white, &self.dark].map(|field| {
            if field.len() == 1 {
                (&field[..], [1; 3])
            } else {
                (&field[pixels.clone()], [size[0], size[1], 1])
            }
        });
        let options = NormalizeOptions { repair: true, air: 0 };
        let done = normalize_with((&counts, size), white, Some(dark), &options)?;
        Ok(Band { b: done.b, valid: done.valid, is_doubtful: !done.warnings.is_empty() })
    }
}

/// The mean of a flat or dark field's frames. A pixel that is not finite becomes 0, so that in the flat field it is
/// repaired as a dead one.
fn mean_of(frames: Vec<f32>, pixels: usize) -> Result<Vec<f32>> {
    if frames.len() < pixels {
        return Ok(frames);
    }
    let count = (frames.len() / pixels) as f64;
    let mean =
        |i: usize| frames[i..].iter().step_by(pixels).map(|&value| f64::from(value)).sum::<f64>() / count;
    memory::collect(
        "a field",
        (0..pixels).map(|i| Some(mean(i) as f32).filter(|mean| mean.is_finite()).unwrap_or(0.0)),
    )
}

/// Estimates the count in the air, for a scan without a flat field. None if the air is darker than the object, as in
/// line integrals, unless `is_counts` says that the data is counts.
fn level_of_air(scan: &OpenScan, is_counts: bool) -> Result<Option<f64>> {
    let bins = scan.geometry().bins()[0];
    let views = scan.geometry().views().len();
    let images = scan.read_views(&[0, views / 3, 2 * views / 3])?;
    let finite = |value: &f32| value.is_finite().then_some(f64::from(*value));
    let mut values = memory::with_capacity("a view", images.len())?;
    values.extend(images.chunks(bins).flat_map(|row| [&row[0], &row[bins - 1]]).filter_map(finite));
    let sides = statistics::median(&mut values);
    values.clear();
    values.extend(images.iter().filter_map(finite));
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let spread =
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt();
    if !is_counts && sides < mean - MIN_AIR_CONTRAST_SIGMAS * spread {
        return Ok(None);
    }
    if !is_counts
        && (sides <= mean + MIN_AIR_CONTRAST_SIGMAS * spread || statistics::quantile(&mut values, 0.01) < 0.0)
    {
        let problem =
            "must be given, since the scan has no white field, and does not show whether it is counts";
        return Err(Error::invalid("log", problem));
    }
    Ok(Some(statistics::quantile(&mut values, 0.99).max(sides)))
}
