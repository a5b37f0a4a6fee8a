//! Reading a scan, whatever its format.

use super::fault::{catch_panic, ensure, fault};
use super::folder::{self, extension};
use super::hdf5::{self, Tree};
use super::header::{Field, Header};
use super::merge::{Merge, Origin};
use super::scan_options::{Reference, ScanOptions};
use super::stack::Stack;
use super::unit::Unit;
use super::window::Window;
use super::{bruker, data_exchange, image_series, nikon, nxtomo};
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::{Result, Warning};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// How a scan was read: its format, its files, and where each value came from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ScanInfo {
    /// The file or folder that describes the scan.
    pub path: PathBuf,
    /// The scan's format: "images", "MRC", "Data Exchange", "NXtomo", "Nikon", "Bruker" or "arrays".
    pub format: &'static str,
    /// The unit of the geometry's lengths, if it is known.
    pub unit: Option<Unit>,
    /// Where each value came from.
    pub origins: Vec<Origin>,
    /// The fields of the header that were not used.
    pub unused: Vec<String>,
    /// The files of the projections, and then those of the flat and dark fields.
    pub files: Vec<PathBuf>,
    /// Warnings about the files and the geometry.
    pub warnings: Vec<Warning>,
}

/// The result of [`read_scan`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measurement {
    /// The projections' pixel values as the files store them, as detector columns × rows × views.
    pub data: Vec<f32>,
    /// The flat field: frames laid out like `data`, one number for all pixels, or empty if the scan has none.
    pub white: Vec<f32>,
    /// The dark field: frames laid out like `data`, one number for all pixels, or empty if the scan has none.
    pub dark: Vec<f32>,
    /// The scan's geometry. On the default grid, slice k faces detector row k.
    pub geometry: Geometry,
    /// How the scan was read.
    pub info: ScanInfo,
}

/// Reads a scan: a folder, a pattern or a stack of images; Data Exchange or NXtomo; or a Nikon `.xtekct` or Bruker
/// `.log` with its images. A distance or an angle that the files lack must be in the options.
pub fn read_scan(path: &Path, options: &ScanOptions<'_>) -> Result<Measurement> {
    let scan = OpenScan::open(path, options)?;
    let data = scan.read_rows(0..scan.geometry.bins()[1])?;
    Ok(Measurement {
        data,
        white: scan.white()?,
        dark: scan.dark()?,
        geometry: scan.geometry,
        info: scan.info,
    })
}

/// A scan whose headers have been read, and whose images are read as they are needed.
pub struct OpenScan<'a> {
    geometry: Geometry,
    info: ScanInfo,
    views: Result<Stack<'a>>,
    white: Option<Field<'a>>,
    dark: Option<Field<'a>>,
    window: Window,
}

impl<'a> OpenScan<'a> {
    /// Reads the headers of any scan that [`read_scan`] accepts, but no pixels yet. A Nikon or Bruker header opens even
    /// if its images are missing.
    pub fn open(path: &Path, options: &ScanOptions<'_>) -> Result<Self> {
        Self::of_header(header_at(path, options)?, options)
    }

    /// A scan of images in memory, each of `size` (columns, rows). The options must give its geometry.
    pub fn of_images(data: &'a [f32], size: [usize; 2], options: &ScanOptions<'_>) -> Result<Self> {
        let views = Stack::in_memory("data", data.into(), size)?;
        let mut scan = Self::of_header(Header::of_views(Path::new("data"), "arrays", views), options)?;
        scan.info.files.remove(0);
        Ok(scan)
    }

    fn of_header(mut header: Header<'a>, options: &ScanOptions<'_>) -> Result<Self> {
        let window = options.selection.window(header.size)?;
        let mut merge = Merge::new(&mut header, options);
        let geometry = merge.geometry(&window)?;
        let (white, dark) = (merge.white()?, merge.dark()?);
        let Merge { origins, unit, .. } = merge;

        let Header { path, format, views, unused, mut warnings, .. } = header;
        let views = views.and_then(|views| options.selection.frames(views));
        let fields = [&white, &dark].into_iter().flatten().filter_map(Field::frames);
        let mut files: Vec<PathBuf> =
            views.iter().chain(fields).flat_map(Stack::paths).map(PathBuf::from).collect();
        files.dedup();
        warnings.extend(geometry.warnings());
        let info = ScanInfo { path, format, unit, origins, unused, files, warnings };
        Ok(Self { geometry, info, views, white, dark, window })
    }

    /// The scan's geometry, for the selected views, rows and binning.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// How the scan was read: its format, its files, and any warnings.
    pub fn info(&self) -> &ScanInfo {
        &self.info
    }

    fn views(&self) -> Result<&Stack<'a>> {
        self.views.as_ref().map_err(Clone::clone)
    }

    /// Reads the given detector rows of every projection, as columns × rows × views.
    pub fn read_rows(&self, rows: Range<usize>) -> Result<Vec<f32>> {
        require!(
            !rows.is_empty() && rows.end <= self.window.size[1],
            "rows",
            "must be some of the detector's"
        );
        self.views()?.read(&self.window.cut(rows))
    }

    /// Reads the given projections whole, as columns × rows × views.
    pub fn read_views(&self, views: &[usize]) -> Result<Vec<f32>> {
        self.views()?.select(views)?.read(&self.window)
    }

    /// Reads the flat field: frames laid out like the projections, one number, or empty if the scan has none.
    pub fn white(&self) -> Result<Vec<f32>> {
        self.read_field(self.white.as_ref())
    }

    /// Reads the dark field: frames laid out like the projections, one number, or empty if the scan has none.
    pub fn dark(&self) -> Result<Vec<f32>> {
        self.read_field(self.dark.as_ref())
    }

    fn read_field(&self, field: Option<&Field>) -> Result<Vec<f32>> {
        match field {
            None => Ok(Vec::new()),
            Some(Field::Level(level)) => Ok(vec![*level as f32]),
            Some(Field::Frames(frames)) => frames.read(&self.window),
        }
    }
}

fn header_at(path: &Path, options: &ScanOptions<'_>) -> Result<Header<'static>> {
    let entry = options.selection.entry;
    if path.is_file() && hdf5::is_hdf5(path)? {
        return catch_panic(path, || header_in_hdf5(path, entry));
    }
    require!(entry.is_none(), "entry", "is for HDF5 files only");
    if let Some(header) = path.is_dir().then(|| text_header_in(path)).transpose()?.flatten() {
        return header_at(&header, options);
    }
    match &*extension(path) {
        "xtekct" if !path.is_dir() => nikon::read(path),
        "log" if !path.is_dir() => bruker::read(path),
        "h5" | "hdf5" | "hdf" | "nx" | "nxs" if path.is_file() => Err(fault(path, "is not an HDF5 file")),
        _ => {
            let mut taken = Vec::new();
            for given in [options.white, options.dark] {
                if let Some(Reference::Path(path)) = given {
                    taken.extend(folder::images_at(path)?);
                }
            }
            image_series::read(path, &taken)
        }
    }
}

fn text_header_in(folder: &Path) -> Result<Option<PathBuf>> {
    let mut headers = folder::entries(folder)?;
    headers.retain(|file| {
        file.is_file() && (extension(file) == "xtekct" || (extension(file) == "log" && bruker::is_log(file)))
    });
    ensure!(headers.len() <= 1, folder, "has several headers, such as {}; name one", headers[0].display());
    Ok(headers.pop())
}

fn header_in_hdf5(path: &Path, entry: Option<&str>) -> Result<Header<'static>> {
    let tree = Tree::open(path)?;
    let exchanges = data_exchange::entries(&tree)?;
    let mut entries = [exchanges.clone(), nxtomo::entries(&tree)?].concat();
    ensure!(
        !entries.is_empty(),
        path,
        "is neither Data Exchange nor NXtomo: it has no /exchange, and no entry with an image_key"
    );
    let all = entries.join(", ");
    entries.retain(|name| entry.is_none_or(|entry| entry.trim_matches('/') == name));
    require!(entries.len() == 1, "entry", "must be one of the scans in {}: {all}", path.display());
    if exchanges.contains(&entries[0]) {
        data_exchange::read(&tree, &entries[0])
    } else {
        nxtomo::read(&tree, &entries[0])
    }
}
