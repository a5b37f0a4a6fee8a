//! An HDF5 file's groups and links. Links to other files are followed here, so that each linked file is checked like
//! any other.

use crate::fault::{FileContext, ensure, fault, length_of, open};
use backray_core::Result;
use rust_hdf5::{H5File, LinkClass};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The most links that are followed to reach one object, so that a cycle of links ends in an error.
pub const MAX_LINKS: usize = 16;

/// Whether the file has HDF5's signature, which follows a user block of 0, 512, 1024, … bytes.
pub fn is_hdf5(path: &Path) -> Result<bool> {
    let mut file = open(path)?;
    let mut has_signature_at = |place: u64| {
        let mut bytes = [0; 8];
        file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(&mut bytes)).is_ok()
            && bytes == *b"\x89HDF\r\n\x1a\n"
    };
    Ok(has_signature_at(0) || (9..20).any(|power| has_signature_at(1 << power)))
}

/// An open HDF5 file.
#[derive(Clone)]
pub struct Tree {
    pub path: PathBuf,
    pub(super) file: Rc<H5File>,
}

/// Where a group or a dataset is: the file that holds it, and its name there.
pub struct Place {
    pub tree: Tree,
    pub name: String,
}

impl Tree {
    pub fn open(path: &Path) -> Result<Self> {
        length_of(path)?;
        // A scanner's program may still hold its lock, and network drives often have none.
        let file = H5File::options().no_locking().open(path).reading(path)?;
        Ok(Self { path: path.into(), file: file.into() })
    }

    /// Finds the object at the path `name`, following soft and external links. None if a part of the path does not
    /// exist.
    pub fn find(&self, name: &str) -> Result<Option<Place>> {
        let mut place = Place { tree: self.clone(), name: String::new() };
        let mut ahead: Vec<String> = parts_last_first(name);
        let mut links = 0;
        while let Some(part) = ahead.pop() {
            let whole = if place.name.is_empty() { part } else { format!("{}/{part}", place.name) };
            let target = match place.tree.link_class(&whole) {
                None => return Ok(None),
                Some(LinkClass::Soft { path }) => {
                    if path.starts_with('/') {
                        place.name.clear();
                    }
                    path
                }
                Some(LinkClass::External { file, path }) => {
                    place = Place { tree: place.tree.linked(&whole, &file)?, name: String::new() };
                    path
                }
                Some(_) => {
                    place.name = whole;
                    continue;
                }
            };
            links += 1;
            ensure!(links <= MAX_LINKS, &self.path, "has more than {MAX_LINKS} links on the way to {name}");
            ahead.extend(parts_last_first(&target));
        }
        Ok(Some(place))
    }

    fn link_class(&self, name: &str) -> Option<LinkClass> {
        let root = self.file.root_group();
        match name.rsplit_once('/') {
            Some((group, last)) => root.group(group).ok()?.link_class(last).ok(),
            None => root.link_class(name).ok(),
        }
    }

    /// Opens the `file` that the object `name` links to. Scans get moved, so it is also looked for beside this file.
    pub fn linked(&self, name: &str, file: &str) -> Result<Self> {
        if file == "." {
            return Ok(self.clone());
        }
        let folder = self.path.parent().unwrap_or(Path::new(""));
        let bare = file.rsplit(['/', '\\']).next().unwrap_or(file);
        let found = [folder.join(file), folder.join(bare)].into_iter().find(|path| path.exists());
        let problem =
            format!("keeps {name} in the linked file {file}, which is missing; put it beside this one");
        Self::open(&found.ok_or_else(|| fault(&self.path, problem))?)
    }

    /// The names in a group; none if there is no such group.
    pub fn children(&self, group: &str) -> Result<Vec<String>> {
        let Some(Place { tree, name }) = self.find(group)? else { return Ok(Vec::new()) };
        let root = tree.file.root_group();
        let group = if name.is_empty() { Ok(root) } else { root.group(&name) };
        Ok(group.and_then(|group| group.link_names()).unwrap_or_default())
    }

    /// The datasets of this file.
    pub fn dataset_names(&self) -> Vec<String> {
        self.file.dataset_names()
    }
}

fn parts_last_first(name: &str) -> Vec<String> {
    name.rsplit('/').filter(|part| !["", "."].contains(part)).map(String::from).collect()
}
