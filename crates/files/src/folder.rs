//! The image files of a folder or a pattern, in natural order.

use super::fault::{ensure, fault, unopened};
use backray_core::runtime::{interrupt, memory};
use backray_core::{Result, Warning};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const MRC_EXTENSIONS: [&str; 6] = ["mrc", "mrcs", "st", "ali", "rec", "map"];
const OTHER_EXTENSIONS: [&str; 5] = ["tif", "tiff", "tf8", "btf", "png"];

/// The file's extension, in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file's name without its folder, in lower case.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The folder's entries that are not hidden, in natural order: 2 comes before 10.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut named = Vec::new();
    for entry in folder.read_dir().map_err(|error| unopened(folder, &error))? {
        interrupt::poll()?;
        let path = entry.map_err(|error| unopened(folder, &error))?.path();
        let name = name_of(&path);
        if !name.starts_with('.') {
            memory::push("the files", &mut named, (name, path))?;
        }
    }
    named.sort_by(|(a, a_path), (b, b_path)| {
        alphanumeric_sort::compare_str(a, b).then_with(|| a_path.cmp(b_path))
    });
    Ok(named.into_iter().map(|(_, path)| path).collect())
}

pub fn is_image(path: &Path) -> bool {
    let extension = extension(path);
    MRC_EXTENSIONS.iter().chain(&OTHER_EXTENSIONS).any(|known| *known == extension) && !path.is_dir()
}

pub fn images_in(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(entries(folder)?.into_iter().filter(|path| is_image(path)).collect())
}

/// The image files that a path names: one file, all of a folder's, or those that match a pattern in the path's last
/// part.
pub fn images_at(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_dir() {
        let images = images_in(path)?;
        ensure!(!images.is_empty(), path, "holds no TIFF, PNG or MRC file");
        return Ok(images);
    }
    let name = name_of(path);
    if path.exists() || !name.contains(['*', '?', '[']) {
        return Ok(vec![path.into()]);
    }
    let pattern = glob::Pattern::new(&name).map_err(|error| fault(path, error))?;
    let mut images = images_in(parent(path))?;
    images.retain(|image| pattern.matches(&name_of(image)));
    ensure!(!images.is_empty(), path, "fits no TIFF, PNG or MRC file");
    Ok(images)
}

/// A file name split into a template, with # for each run of digits, and the values of those runs.
pub struct Numbered {
    pub template: String,
    numbers: Vec<u64>,
}

impl Numbered {
    pub fn of(path: &Path) -> Self {
        let mut numbered = Self { template: String::new(), numbers: Vec::new() };
        let name: Vec<char> = name_of(path).chars().collect();
        for run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let run = String::from_iter(run);
            match run.parse().ok().filter(|_| !run.starts_with('+')) {
                Some(number) => {
                    numbered.template.push('#');
                    numbered.numbers.push(number);
                }
                None => numbered.template += &run,
            }
        }
        numbered
    }
}

/// Groups the files into series by the templates of their names.
pub fn series_of(images: &[PathBuf]) -> BTreeMap<String, Vec<PathBuf>> {
    let mut series = BTreeMap::<_, Vec<_>>::new();
    for image in images {
        series.entry(Numbered::of(image).template).or_default().push(image.clone());
    }
    series
}

/// Warnings that the files are not one complete series: numbers are missing, or the names follow several templates.
pub fn series_warnings(images: &[PathBuf]) -> Vec<Warning> {
    let series = series_of(images);
    let mut warnings: Vec<Warning> = series.values().filter_map(|files| gap(files)).collect();
    if series.len() > 1 {
        let names: Vec<&str> = series.keys().take(4).map(|template| &**template).collect();
        let message = format!(
            "{}: holds {} series of images ({}), which were read as one; a pattern picks one of them",
            parent(&images[0]).display(),
            series.len(),
            names.join(", ")
        );
        warnings.push(Warning::new("backray:files:series", message));
    }
    warnings
}

/// A warning if files are missing from a series. It checks only series in whose names exactly one number varies, by any
/// step.
fn gap(files: &[PathBuf]) -> Option<Warning> {
    let names: Vec<Numbered> = files.iter().map(|file| Numbered::of(file)).collect();
    let differs = |at: &usize| names.iter().any(|name| name.numbers.get(*at) != names[0].numbers.get(*at));
    let mut counters = (0..names[0].numbers.len()).filter(differs);
    let counter = counters.next().filter(|_| counters.next().is_none())?;
    let numbers: Vec<u64> =
        names.iter().map(|name| name.numbers.get(counter).copied()).collect::<Option<_>>()?;
    let steps = || numbers.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
    let step = steps().filter(|&step| step > 0).min()?;
    let before = steps().position(|other| other > step)?;
    let count = steps().map(|other| other.div_ceil(step).saturating_sub(1)).sum();
    Some(missing(&files[before], numbers[before] + step, count))
}

/// The warning that `count` files are missing from the series of `neighbour`. The first of them has this `number`.
pub fn missing(neighbour: &Path, number: u64, count: u64) -> Warning {
    let others = if count > 1 { format!(", and {} more", count - 1) } else { String::new() };
    let message = format!("{}: the number {number} is missing from its series{others}", neighbour.display());
    Warning::new("backray:files:missing", message)
}
