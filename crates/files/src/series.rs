//! The numbered images beside a cone-beam scanner's header.

use super::fault::fault;
use super::folder::{self, name_of};
use super::header::{Found, Header, Lookup};
use super::images::stack_of;
use super::stack::{Stack, select};
use backray_core::{Error, Result, Warning};
use std::path::{Path, PathBuf};

pub struct Series<'s> {
    pub header: &'s Path,
    pub folder: PathBuf,
    /// The possible prefixes of the images' names, before the number. The first that matches any image is used.
    pub prefixes: Vec<String>,
    /// The number that the format gives to the first projection's file.
    pub first: u64,
    pub count: usize,
    pub size: [usize; 2],
}

/// The images that exist, the view index of each, and a warning if some are missing.
struct FoundImages {
    stack: Stack<'static>,
    views: Vec<usize>,
    gap: Option<Warning>,
}

impl Series<'_> {
    /// Builds the header from the projections whose files exist. Each keeps the angle that belongs to its number, even
    /// if others are missing.
    pub fn into_header(self, format: &'static str, angles: Lookup<Vec<f64>>) -> Result<Header<'static>> {
        let mut header = match self.find_images() {
            Ok(FoundImages { stack, views, gap }) => {
                let of_views = |mut found: Found<Vec<f64>>| {
                    if found.value.len() == self.count {
                        found.value = select(&found.value, 1, &views)?;
                    }
                    Ok(found)
                };
                let angles = angles.and_then(|angles| angles.map(of_views).transpose());
                Header {
                    angles,
                    warnings: gap.into_iter().collect(),
                    ..Header::of_views(self.header, format, stack)
                }
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                Header { angles, ..Header::new(self.header, format, self.size, self.count, Err(error)) }
            }
        };
        header.is_cone = true;
        Ok(header)
    }

    fn find_images(&self) -> Result<FoundImages> {
        let images = folder::images_in(&self.folder)?;
        let numbered_by = |prefix: &String| {
            let prefix = prefix.to_lowercase();
            let number = |image: &PathBuf| {
                let name = name_of(image);
                let digits = name.strip_prefix(&prefix)?.rsplit_once('.')?.0;
                digits.parse::<u64>().ok().filter(|_| !digits.starts_with('+'))
            };
            images.iter().filter_map(|image| Some((number(image)?, image.clone()))).collect::<Vec<_>>()
        };
        let none = || {
            let pattern = self.folder.join(format!("{}*.tif", self.prefixes[0]));
            fault(self.header, format_args!("has no numbered images {} beside it", pattern.display()))
        };
        let mut numbered =
            self.prefixes.iter().map(numbered_by).find(|found| !found.is_empty()).ok_or_else(none)?;
        numbered.sort();
        if let Some(pair) = numbered.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(fault(&pair[1].1, format_args!("has the same number as {}", pair[0].1.display())));
        }

        // Some versions count from 0 and some from 1, and a scanner may add a last image that repeats the first.
        let (lowest, highest) = (numbered[0].0, numbered[numbered.len() - 1].0);
        let is_whole = highest - lowest + 1 == self.count as u64 && numbered.len() == self.count;
        let first = if is_whole { lowest } else { self.first.min(lowest) };
        let end = first.saturating_add(self.count as u64);
        if highest > end {
            let problem = format!("has {} views, but the images' numbers go up to {highest}", self.count);
            return Err(fault(self.header, problem));
        }
        numbered.retain(|(number, _)| *number < end);
        let (numbers, files): (Vec<u64>, Vec<PathBuf>) = numbered.into_iter().unzip();
        if files.is_empty() {
            return Err(none());
        }

        let stack = stack_of(&files)?;
        stack.expect_size(self.size, &format!("{} gives", self.header.display()))?;
        if stack.count() != files.len() {
            return Err(fault(
                self.header,
                "has images with several pages beside it, where each should be one view",
            ));
        }
        let lacking = (first..end).find(|number| numbers.binary_search(number).is_err());
        let gap = lacking.map(|number| folder::missing(&files[0], number, (self.count - files.len()) as u64));
        Ok(FoundImages {
            stack,
            views: numbers.iter().map(|number| (number - first) as usize).collect(),
            gap,
        })
    }
}

/// `count` evenly spaced angles, from the first angle and the step.
pub fn even_angles(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|view| first + step * view as f64).collect()
}

/// A warning that the header's `field`, which displaces the detector vertically by `rows` rows, was not used. None for
/// a displacement of at most one row.
pub fn vertical_offset_warning(header: &Path, field: &str, rows: f64, pitch: f64) -> Option<Warning> {
    let message = format!(
        "{}: {field} puts the source's plane {:.1} rows from the detector's middle, which was not used, since the \
         format does not say which way. For the sharpest volume try 'offset', [0 {height:.4}] and [0 -{height:.4}]",
        header.display(),
        rows.abs(),
        height = rows.abs() * pitch
    );
    (rows.abs() > 1.0).then(|| Warning::new("backray:files:unused", message))
}
