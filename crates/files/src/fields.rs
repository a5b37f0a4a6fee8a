//! Headers made of lines `name=value` under `[sections]`, as Nikon's and Bruker's are.

use super::fault::{bare_name, ensure, fault};
use super::text::{self, quoted};
use backray_core::Result;
use std::cell::Cell;
use std::path::Path;

struct HeaderLine {
    name: String,
    /// The name for look-ups: in lower case, without the spaces and punctuation that differ between versions.
    key: String,
    value: String,
    line: usize,
    is_hidden: bool,
    is_used: Cell<bool>,
}

pub struct Fields<'a> {
    pub path: &'a Path,
    fields: Vec<HeaderLine>,
}

fn key_of(name: &str) -> String {
    let name = name.to_lowercase().replace(['µ', 'μ'], "u");
    name.chars().filter(|c| c.is_alphanumeric()).collect()
}

impl<'a> Fields<'a> {
    /// Parses a header's text. The fields of the `hidden` sections repeat names with another meaning, and are never
    /// looked up.
    pub fn parse(path: &'a Path, text: &str, hidden: &[&str]) -> Self {
        let mut fields = Vec::new();
        let mut is_hidden = false;
        for (line, text) in (1..).zip(text.lines().map(str::trim)) {
            if text.starts_with('[') {
                is_hidden = hidden.iter().any(|section| key_of(section) == key_of(text));
            } else if let Some((name, value)) = text.split_once('=').filter(|_| !text.starts_with(['#', ';']))
            {
                let (name, value) = (name.trim().to_string(), value.trim().trim_matches('"').into());
                fields.push(HeaderLine {
                    key: key_of(&name),
                    name,
                    value,
                    line,
                    is_hidden,
                    is_used: false.into(),
                });
            }
        }
        Self { path, fields }
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &HeaderLine> {
        let key = key_of(name);
        self.fields.iter().filter(move |field| field.key == key && !field.is_hidden)
    }

    fn find(&self, name: &str) -> Result<Option<&HeaderLine>> {
        let Some(first) = self.all(name).next() else { return Ok(None) };
        for other in self.all(name) {
            other.is_used.set(true);
            ensure!(
                other.value == first.value,
                self.path,
                "lines {} and {} give {name} different values",
                first.line,
                other.line
            );
        }
        Ok(Some(first))
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        Ok(self.find(name)?.map(|field| &*field.value))
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let Some(HeaderLine { value, line, .. }) = self.find(name)?.filter(|field| !field.value.is_empty())
        else {
            return Ok(None);
        };
        let refuse = |problem: &str| {
            fault(self.path, format_args!("line {line}: {name} is {}, {problem}", quoted(value)))
        };
        if self.may_group_thousands(value) {
            return Err(refuse("whose mark may be decimal or may group thousands"));
        }
        text::number(value).map(Some).ok_or_else(|| refuse("which is not a number"))
    }

    /// Whether the value's comma or point may be a thousands separator, as in 60,000 in a header whose numbers mostly
    /// have decimal points.
    fn may_group_thousands(&self, value: &str) -> bool {
        let uses = |mark: char| {
            self.fields
                .iter()
                .filter(|field| field.value.contains(mark) && text::number(&field.value).is_some())
                .count()
        };
        [(',', '.'), ('.', ',')].into_iter().any(|(mark, other)| {
            value.split_once(mark).is_some_and(|(whole, rest)| {
                whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3 && uses(other) >= uses(mark)
            })
        })
    }

    pub fn positive(&self, name: &str) -> Result<Option<f64>> {
        let value = self.number(name)?;
        ensure!(value.is_none_or(|value| value > 0.0), self.path, "{name} must be positive");
        Ok(value)
    }

    /// A required field that holds a count, from 1 to 2²⁰.
    pub fn count(&self, name: &str) -> Result<usize> {
        let field =
            self.find(name)?.ok_or_else(|| fault(self.path, format_args!("has no line for {name}")))?;
        let digits = field.value.trim_end_matches(".0").trim_end_matches(",0");
        digits.parse().ok().filter(|count| (1..=1 << 20).contains(count)).ok_or_else(|| {
            let (line, value) = (field.line, quoted(&field.value));
            fault(
                self.path,
                format_args!("line {line}: {name} is {value}, but must be a whole number from 1 to 2^20"),
            )
        })
    }

    /// The text of a field, without marking it as used: it stays among the [unused](Self::unused).
    pub fn peek(&self, name: &str) -> Option<&str> {
        self.all(name).next().map(|field| &*field.value)
    }

    pub fn origin(&self, names: &str) -> String {
        format!("{names} in {}", bare_name(self.path))
    }

    pub fn unused(&self) -> Vec<String> {
        self.fields.iter().filter(|field| !field.is_used.get()).map(|field| field.name.clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distance(text: &str) -> Result<Option<f64>> {
        Fields::parse(Path::new("a.log"), text, &["Later"]).number("Size (um)")
    }

    #[test]
    fn spelling_does_not_matter_and_doubt_is_refused() {
        for text in [
            "Size (um)=2.125",
            "A title\n[A]\n SIZE(µm) =  2,125 \n[ later ]\nSize (um)=7",
            "size (um)=\"2.125\"",
        ] {
            assert_eq!(distance(text).unwrap(), Some(2.125), "{text}");
        }
        assert_eq!(distance("#Size (um)=3\nSize (mm)=3").unwrap(), None);
        for (text, cause) in [
            ("a=0.5\nb=0.5\nSize (um)=2,125", "line 3: Size (um) is '2,125', whose mark"),
            ("Size (um)=1,127.4", "not a number"),
            ("Size (um)=1\nSize (um)=2", "lines 1 and 2"),
        ] {
            assert!(distance(text).unwrap_err().to_string().contains(cause), "{text}");
        }
        assert!(Fields::parse(Path::new(""), "Rows=2,000", &[]).count("Rows").is_err());
    }
}
