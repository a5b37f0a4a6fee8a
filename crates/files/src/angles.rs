//! Lists of angles: one a line, all in one line, or a column of a table.

use super::fault::{ensure, fault};
use super::text::{self, quoted};
use backray_core::Result;
use std::f64::consts::TAU;
use std::path::Path;

const COLUMN_NAMES: [&str; 4] = ["angle", "theta", "tilt", "degree"];

/// Reads the projection angles in a text file, and returns them in degrees.
pub fn read(path: &Path) -> Result<Vec<f64>> {
    parse(path, &text::read(path)?)
}

/// Refuses angles without a stated unit that may be radians: as degrees, they would make a scan of many views only a
/// few degrees wide.
pub fn expect_degrees(path: &Path, angles: &[f64]) -> Result<()> {
    ensure!(
        angles.len() <= 10 || angles.iter().any(|angle| angle.abs() > TAU + 0.1),
        path,
        "has angles within 2*pi of 0 and no unit, so they may be radians; give 'angles' as numbers, in degrees"
    );
    Ok(())
}

struct TextLine<'a> {
    number: usize,
    text: &'a str,
}

impl TextLine<'_> {
    fn is_comment(&self) -> bool {
        self.text.starts_with(['#', '%']) || self.text.starts_with("//")
    }

    /// Whether the line is a title, which is so if it has a word. A title may hold numbers too, and even start with
    /// one.
    fn is_title(&self) -> bool {
        let is_word = |word: &str| word.len() > 1 && !["deg", "nan", "inf"].contains(&&*word.to_lowercase());
        self.text.split(|c: char| !c.is_alphabetic()).any(is_word)
    }

    fn words(&self, commas_separate: bool) -> impl Iterator<Item = &str> {
        let separates =
            move |c: char| c.is_whitespace() || ";:|[]".contains(c) || (commas_separate && c == ',');
        let is_quoted = self.text.contains('"');
        let cells = self.text.split('"').enumerate();
        cells
            .flat_map(move |(i, cell)| {
                cell.split(move |c| separates(c) && !(is_quoted && i % 2 == 1 && c == ','))
            })
            .map(|word| word.trim_matches([',', '\'']).trim_end_matches('°').trim_end_matches("deg"))
            .filter(|word| !word.is_empty())
    }
}

fn names_angles(text: &str) -> bool {
    COLUMN_NAMES.iter().any(|name| text.to_lowercase().contains(name))
}

fn parse(path: &Path, text: &str) -> Result<Vec<f64>> {
    let is_blank = |text: &str| text.chars().all(|c| c.is_whitespace() || ",;\"".contains(c));
    let lines = (1..).zip(text.lines()).map(|(number, text)| TextLine { number, text: text.trim() });
    let lines: Vec<TextLine> = lines.filter(|line| !is_blank(line.text)).collect();
    let is_data = |line: &TextLine| !line.is_comment() && !line.is_title();

    // Nikon's tables have other numbers above the line that names their columns.
    let last_data = lines
        .iter()
        .rposition(is_data)
        .ok_or_else(|| fault(path, "holds no angles: no line has only numbers"))?;
    let heading = lines[..last_data].iter().position(|line| !is_data(line) && names_angles(line.text));
    let heading = heading.filter(|&at| lines[..at].iter().filter(|line| is_data(line)).count() <= 2);
    let start = heading.map_or(0, |at| at + 1);
    let first_data = start + lines[start..].iter().position(is_data).unwrap_or(0);
    let rows: Vec<&TextLine> = lines[first_data..].iter().filter(|line| !line.is_comment()).collect();
    let titles = &lines[..first_data];

    let commas_separate = do_commas_separate(path, &rows)?;
    let table = Table::of(path, &rows, commas_separate)?;
    let angles = table.angles(path, titles.last())?;
    let says = |units: &[&str]| {
        let mut words = titles.iter().flat_map(|line| line.text.split(|c: char| !c.is_alphabetic()));
        words.any(|word| units.contains(&&*word.to_lowercase()))
    };
    match (says(&["deg", "degree", "degrees"]), says(&["rad", "radian", "radians"])) {
        (true, true) => Err(fault(path, "speaks of both degrees and radians; give 'angles' as numbers")),
        (true, false) => Ok(angles),
        (false, true) => Ok(angles.into_iter().map(f64::to_degrees).collect()),
        (false, false) => expect_degrees(path, &angles).map(|()| angles),
    }
}

/// Whether the commas in these rows separate numbers, and are not decimal commas.
fn do_commas_separate(path: &Path, rows: &[&TextLine]) -> Result<bool> {
    let words = || rows.iter().flat_map(|row| row.words(false));
    if words().any(|word| word.contains('.') || word.matches(',').count() > 1) {
        return Ok(true);
    }
    let pairs: Vec<(&str, &str)> = words().filter_map(|word| word.split_once(',')).collect();
    let firsts: Vec<f64> = pairs.iter().filter_map(|(first, _)| text::number(first)).collect();
    let may_be_numbered = pairs.len() == rows.len() && words().count() == rows.len() && counts_up(&firsts);
    ensure!(
        !may_be_numbered || pairs.iter().all(|(_, second)| *second == pairs[0].1),
        path,
        "line {} may be an angle with a decimal comma, or a view's number and its angle; use decimal points",
        rows[0].number
    );
    Ok(false)
}

/// Whether the values are view numbers: 0, 1, 2, … or 1, 2, 3, …
fn counts_up(values: &[f64]) -> bool {
    matches!(values.first(), Some(0.0 | 1.0)) && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

struct Table {
    /// The table's numbers, row by row.
    values: Vec<f64>,
    columns: usize,
}

impl Table {
    fn of(path: &Path, rows: &[&TextLine], commas_separate: bool) -> Result<Self> {
        let columns = rows[0].words(commas_separate).count();
        let mut values = Vec::new();
        for (row, count) in rows.iter().zip(1..) {
            for word in row.words(commas_separate) {
                let not_a_number =
                    || fault(path, format_args!("line {}: {} is not a number", row.number, quoted(word)));
                values.push(text::number(word).ok_or_else(not_a_number)?);
            }
            ensure!(
                columns > 0 && values.len() == count * columns,
                path,
                "line {} does not have the {columns} numbers of line {}",
                row.number,
                rows[0].number
            );
        }
        Ok(Self { values, columns })
    }

    fn column(&self, index: usize) -> Vec<f64> {
        self.values[index..].iter().copied().step_by(self.columns).collect()
    }

    fn angles(self, path: &Path, title: Option<&TextLine>) -> Result<Vec<f64>> {
        if self.columns == 1 {
            return Ok(self.values);
        }
        if let Some(index) = title.and_then(|title| self.named_column(title.text)) {
            return Ok(self.column(index));
        }
        if self.columns == self.values.len() {
            return Ok(self.values);
        }
        ensure!(
            self.columns == 2 && counts_up(&self.column(0)),
            path,
            "has {} columns, and no title line that calls one of them 'angle'",
            self.columns
        );
        Ok(self.column(1))
    }

    fn named_column(&self, title: &str) -> Option<usize> {
        let title = title.trim_start_matches(['#', '%', '/']).trim();
        let by_marks: Vec<&str> =
            title.split(['\t', ';', ',', '|']).filter(|name| !name.trim().is_empty()).collect();
        let by_spaces: Vec<&str> =
            title.split_whitespace().filter(|name| !name.starts_with(['(', '['])).collect();
        let names = [by_marks, by_spaces].into_iter().find(|names| names.len() == self.columns)?;
        let mut named = (0..names.len()).filter(|&i| names_angles(names[i]));
        named.next().filter(|_| named.next().is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn angles(text: &str) -> Result<Vec<f64>> {
        parse(Path::new("a.txt"), text)
    }

    #[test]
    fn the_usual_forms_give_the_same_angles() {
        for text in [
            "-1.5\n0\n22.25",
            "\n  -1,5 \n\n0\n 22,25\n\n",
            "2024 scan of a tooth\n-1.5\n# a remark\n0.0\n2.225E+01\n",
            "Tilt angles\n\n-1.5°\n0°\n22.25 deg\n",
            "-1.5,0,22.25",
            "-1,5; 0; 22,25",
            "[-1.5, 0, 22.25]",
            "\"-1,5\"\n\"0\"\n\"22,25\"\n,,\n",
            "view,ANGLE\n7,-1.5\n8,0\n9,22.25",
            "1,\"-1,5\"\n2,0.0\n3,22.25",
            "Proj Angle(deg)\n1: -1,5\n2: 0\n3: 22,25",
            "0\t-1.5\n1\t0\n2\t22.25",
            "Projections\tExposure(ms)\n3\t500\nProjection\tAngle(deg)\tTime(s)\n1\t-1.5\t0.5\n2\t0\t1\n3\t22.25\t2",
        ] {
            assert_eq!(angles(text).unwrap(), [-1.5, 0.0, 22.25], "{text}");
        }
        assert_eq!(angles("0,0\n1,0\n2,0").unwrap(), [0.0, 1.0, 2.0]);
        assert_eq!(angles("0,30,60").unwrap(), [0.0, 30.0, 60.0]);
        assert_eq!(angles("theta [rad]\n0\n0.5").unwrap(), [0.0, 0.5f64.to_degrees()]);
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_cause() {
        for (text, cause) in [
            ("only a title\n", "holds no angles"),
            ("1\n2\nthree\n4", "line 3: 'three' is not a number"),
            ("1\nNaN\n3", "line 2: 'NaN'"),
            ("1.5\n2,5\n3.5", "line 2 does not have"),
            ("1,10\n2,20\n3,30", "decimal comma"),
            ("5 10\n7 20", "has 2 columns"),
            (&(0..20).map(|i| format!("{}\n", 0.157 * f64::from(i))).collect::<String>(), "radians"),
        ] {
            let message = angles(text).unwrap_err().to_string();
            assert!(message.starts_with("a.txt: ") && message.contains(cause), "{message}");
        }
    }
}
