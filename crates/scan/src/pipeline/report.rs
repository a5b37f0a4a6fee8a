//! Telling the caller what is going on, and what was found.

use super::options::Step;
use backray_core::{Result, Warning};
use backray_files::Unit;

pub struct Report<'a> {
    pub progress: Option<&'a dyn Fn(Step, f64) -> Result<()>>,
    pub unit: Option<Unit>,
    pub summary: Vec<String>,
    pub warnings: Vec<Warning>,
}

impl Report<'_> {
    pub fn reached(&self, step: Step, share: f64) -> Result<()> {
        self.progress.map_or(Ok(()), |progress| progress(step, share))
    }

    pub fn say(&mut self, line: String) {
        self.summary.push(line);
    }

    /// Adds warnings. Each piece of the work may give the same one, so only the first with each id is kept.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if self.warnings.iter().all(|other| other.id != warning.id) {
                self.warnings.push(warning);
            }
        }
    }

    pub fn length(&self, length: f64) -> String {
        let unit = self.unit.map_or(String::new(), |unit| format!(" {}", unit.name()));
        format!("{}{unit}", rounded(length))
    }
}

/// Rounds a value to four significant digits.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}
