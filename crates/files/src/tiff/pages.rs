//! The pages of a TIFF file, as frames.

use super::chunks::Chunks;
use super::page::{Decoder, Page, decoder};
use crate::fault::{FileContext, ensure, expect_fits_in_file, fault, length_of};
use crate::image_file::{ImageFile, Layout};
use crate::plain::{Plain, Starts};
use backray_core::Result;
use backray_core::runtime::{interrupt, memory};
use std::path::Path;
use tiff::tags::Tag;

pub fn describe(path: &Path) -> Result<ImageFile<'static>> {
    let length = length_of(path)?;
    let mut decoder = decoder(path)?;
    let promised = promised_count(&mut decoder);
    let pages = list(&mut decoder, path, length)?;
    let Some(first) = pages.first() else { return Err(fault(path, "holds only thumbnails")) };
    let (size, encoding) = (first.size, first.encoding);
    let file = |frames, layout: Box<dyn Layout>| {
        Ok(ImageFile { path: path.into(), size, frames, frames_per_chunk: 1, layout })
    };

    // Past 4 GB ImageJ writes one directory, and all the frames after each other.
    if let Some(promised) = promised.filter(|&promised| promised > pages.len()) {
        let lacking =
            || fault(path, format_args!("is truncated: it has {} of its {promised} pages", pages.len()));
        let start = first.start.filter(|_| pages.len() == 1).ok_or_else(lacking)?;
        expect_fits_in_file(path, start as f64 + promised as f64 * first.bytes(), length, false)?;
        return file(promised, Box::new(Plain { starts: Starts::From(start), encoding }));
    }
    let is_compressed = pages.iter().any(|page| page.is_compressed);
    expect_fits_in_file(path, pages.len() as f64 * first.bytes(), length, is_compressed)?;
    match pages.iter().map(|page| page.start).collect() {
        Some(starts) => file(pages.len(), Box::new(Plain { starts: Starts::Listed(starts), encoding })),
        None => file(pages.len(), Box::new(Chunks { pages })),
    }
}

fn list(decoder: &mut Decoder, path: &Path, length: u64) -> Result<Vec<Page>> {
    let mut pages = Vec::new();
    for directory in 0.. {
        interrupt::poll()?;
        if let Some(page) = Page::of(decoder, directory, path, length)? {
            let first = pages.first().unwrap_or(&page);
            let ([columns, rows], number) = (page.size, directory + 1);
            ensure!(
                page.size == first.size,
                path,
                "page {number} has {columns} x {rows} pixels, but the first has {} x {}",
                first.size[0],
                first.size[1]
            );
            ensure!(page.encoding == first.encoding, path, "page {number} has other numbers than the first");
            memory::push("the pages", &mut pages, page)?;
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().reading(path)?;
    }
    Ok(pages)
}

/// The number of frames that ImageJ or tifffile has recorded in the image description.
fn promised_count(decoder: &mut Decoder) -> Option<usize> {
    let description = decoder.get_tag_ascii_string(Tag::ImageDescription).ok()?;
    if description.starts_with("ImageJ=") {
        return description.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok());
    }
    let shape =
        description.strip_prefix(r#"{"shape": ["#).filter(|rest| rest.contains(r#""truncated": true"#))?;
    let mut frames = shape.split_once(']')?.0.rsplit(',').skip(2);
    frames.try_fold(1usize, |all, count| all.checked_mul(count.trim().parse().ok()?))
}
