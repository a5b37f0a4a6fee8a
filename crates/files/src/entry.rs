//! The group of one scan in an HDF5 file, with a record of what was read from it.

use super::hdf5::{Dataset, Tree};
use super::header::{Found, Lookup, angles_in_dataset, found};
use super::unit::Unit;
use backray_core::Result;
use std::cell::RefCell;

pub struct Entry<'t> {
    tree: &'t Tree,
    /// The group's path: empty for the root, and else ending in a slash.
    prefix: String,
    used: RefCell<Vec<String>>,
}

impl<'t> Entry<'t> {
    pub fn new(tree: &'t Tree, group: &str) -> Self {
        let group = group.trim_matches('/');
        let prefix = if group.is_empty() { String::new() } else { format!("{group}/") };
        Self { tree, prefix, used: RefCell::default() }
    }

    fn note(&self, name: &str) -> String {
        let name = format!("{}{name}", self.prefix);
        self.used.borrow_mut().push(name.clone());
        name
    }

    pub fn find(&self, name: &str) -> Result<Option<Dataset>> {
        Dataset::find(self.tree, &self.note(name))
    }

    pub fn needed(&self, name: &str) -> Result<Dataset> {
        Dataset::needed(self.tree, &self.note(name))
    }

    pub fn angles(&self, name: &str) -> Lookup<Vec<f64>> {
        self.find(name)?.map_or(Ok(None), |dataset| angles_in_dataset(&dataset))
    }

    /// The length in the dataset `name`, in millimetres. `usual` is the unit to assume if the dataset states none.
    pub fn length(&self, name: &str, usual: Option<Unit>) -> Lookup<f64> {
        let Some(dataset) = self.find(name)? else { return Ok(None) };
        let length = dataset.millimetres(usual);
        if !matches!(length, Ok(Some(_))) {
            self.used.borrow_mut().pop();
        }
        found(length, dataset.origin())
    }

    /// The pixel pitch (x, y) in millimetres, from the first of `names` that exists. The @ in a name stands for x or y.
    /// If only x is there, it serves both axes.
    pub fn pitch(&self, names: &[&str], usual: Option<Unit>) -> Lookup<[f64; 2]> {
        for name in names {
            if let Some(Found { value: across, origin }) = self.length(&name.replace('@', "x"), usual)? {
                let down = self.length(&name.replace('@', "y"), usual)?.map_or(across, |found| found.value);
                return Ok(Some(Found { value: [across, down], origin }));
            }
        }
        Ok(None)
    }

    /// The names of the group's datasets that were not read.
    pub fn unused(&self) -> Vec<String> {
        let mut names = self.tree.dataset_names();
        names.retain(|name| name.starts_with(&self.prefix) && !self.used.borrow().contains(name));
        names
    }
}
