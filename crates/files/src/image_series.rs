//! A scan that is only images: a multi-page file, a pattern or a folder, perhaps with flat fields, dark fields and
//! angles beside it.

use super::fault::{bare_name, ensure, fault};
use super::folder::{self, Numbered, name_of};
use super::header::{Field, Header, Lookup, angles_in_file, found};
use super::images::{Format, format_of, stack_of};
use super::mrc;
use super::unit::Unit;
use backray_core::Result;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Views,
    White,
    Dark,
}

impl Role {
    /// Tells projections, flat fields and dark fields apart by the words of a file's or a folder's name. The last such
    /// word decides, so "white_oak_dark" is a dark field.
    fn of(path: &Path) -> Self {
        let role = |word: &str| match word.trim_end_matches('s').trim_end_matches("field") {
            "flat" | "white" | "bright" | "ref" | "ff" | "openbeam" => Some(Self::White),
            "dark" | "df" => Some(Self::Dark),
            _ => None,
        };
        name_of(path).rsplit(|c: char| !c.is_alphabetic()).find_map(role).unwrap_or(Self::Views)
    }
}

/// Reads the header of such a scan. `taken` are the files that the caller gave as flat or dark fields, which are
/// therefore not projections.
pub fn read(path: &Path, taken: &[PathBuf]) -> Result<Header<'static>> {
    let taken: Vec<PathBuf> = taken.iter().filter_map(|file| file.canonicalize().ok()).collect();
    let is_free =
        |file: &PathBuf| taken.is_empty() || file.canonicalize().is_ok_and(|file| !taken.contains(&file));
    let mut contents = if path.is_dir() {
        Contents::of(path, is_free)?
    } else {
        Contents { views: folder::images_at(path)?, ..Contents::default() }
    };
    if contents.views.len() > 1 {
        contents.views.retain(is_free);
    }
    ensure!(!contents.views.is_empty(), path, "holds no views in TIFF, PNG or MRC files");

    let unused = if path.is_dir() { contents.set_strays_aside() } else { Vec::new() };
    let first = &contents.views[0];
    let mut header = Header {
        white: field(&contents.white),
        dark: field(&contents.dark),
        angles: angles(path, &contents.views),
        unused,
        warnings: folder::series_warnings(&contents.views),
        ..Header::of_views(path, "images", stack_of(&contents.views)?)
    };
    if matches!(format_of(first)?, Format::Mrc) {
        header.format = "MRC";
        header.unit = Unit::Angstrom;
        header.pitch = found(mrc::pitch(first), format!("the header of {}", bare_name(first)));
    }
    Ok(header)
}

#[derive(Default)]
struct Contents {
    views: Vec<PathBuf>,
    white: Vec<PathBuf>,
    dark: Vec<PathBuf>,
}

impl Contents {
    /// Sorts a folder's images into projections, flat fields and dark fields. The projections lie in the folder itself,
    /// or else in one of its subfolders.
    fn of(folder: &Path, is_free: impl Fn(&PathBuf) -> bool) -> Result<Self> {
        let entries = folder::entries(folder)?;
        let images: Vec<PathBuf> =
            entries.iter().filter(|entry| folder::is_image(entry) && is_free(entry)).cloned().collect();
        let mut contents = Self::default();
        images.iter().for_each(|image| contents.list(Role::of(image)).push(image.clone()));

        let has_views = !contents.views.is_empty();
        let mut with_views = Vec::new();
        for subfolder in entries.iter().filter(|entry| entry.is_dir()) {
            let role = Role::of(subfolder);
            if role == Role::Views && has_views {
                continue;
            }
            let images: Vec<PathBuf> = folder::images_in(subfolder)?.into_iter().filter(&is_free).collect();
            if role == Role::Views && !images.is_empty() {
                with_views.push(name_of(subfolder));
            }
            contents.list(role).extend(images);
        }
        ensure!(
            with_views.len() <= 1,
            folder,
            "has images in {}; name the folder of the views",
            with_views.join(", ")
        );

        // The sample's own name may hold a word such as "white".
        if contents.views.is_empty() {
            contents.views =
                folder::series_of(&images).into_values().max_by_key(Vec::len).unwrap_or_default();
            contents.white.retain(|file| !contents.views.contains(file));
            contents.dark.retain(|file| !contents.views.contains(file));
        }
        Ok(contents)
    }

    /// Drops from the projections any lone file beside a numbered series, such as a photograph or an earlier result.
    /// Returns the names of the dropped files.
    fn set_strays_aside(&mut self) -> Vec<String> {
        let series = folder::series_of(&self.views);
        let has_series = series.values().any(|files| files.len() > 2);
        let is_stray = |file: &mut PathBuf| has_series && series[&Numbered::of(file).template].len() == 1;
        self.views.extract_if(.., is_stray).map(|file| bare_name(&file).to_string()).collect()
    }

    fn list(&mut self, role: Role) -> &mut Vec<PathBuf> {
        match role {
            Role::Views => &mut self.views,
            Role::White => &mut self.white,
            Role::Dark => &mut self.dark,
        }
    }
}

fn field(files: &[PathBuf]) -> Lookup<Field<'static>> {
    let Some(first) = files.first() else { return Ok(None) };
    let others = if files.len() > 1 { format!(" and {} more files", files.len() - 1) } else { String::new() };
    found(stack_of(files).map(|frames| Some(Field::Frames(frames))), format!("{}{others}", bare_name(first)))
}

/// Finds the angles: for a single multi-page file, in a list with the same base name; for a folder, in the only list of
/// angles that it holds.
fn angles(path: &Path, views: &[PathBuf]) -> Lookup<Vec<f64>> {
    let beside = folder::entries(if path.is_dir() { path } else { folder::parent(path) })?;
    if let [stack] = views {
        // IMOD refines the raw angles into .tlt.
        let mut names =
            ["tlt", "rawtlt", "ang"].into_iter().map(|extension| name_of(&stack.with_extension(extension)));
        if let Some(file) = names.find_map(|name| beside.iter().find(|file| name_of(file) == name)) {
            return angles_in_file(file);
        }
    }
    let is_list = |file: &&PathBuf| match &*folder::extension(file) {
        "tlt" | "rawtlt" | "ang" => true,
        "txt" | "csv" => ["angle", "theta"].iter().any(|word| name_of(file).contains(word)),
        _ => false,
    };
    match beside.iter().filter(is_list).filter(|_| path.is_dir()).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [file] => angles_in_file(file),
        [one, other, ..] => {
            let problem = format!("has both {} and {}; choose one as 'angles'", name_of(one), name_of(other));
            Err(fault(path, problem))
        }
    }
}
