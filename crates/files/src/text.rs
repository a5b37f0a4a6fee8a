//! Reading text files, whatever their encoding, line ends and decimal mark.

use super::fault::{FileContext, ensure, fault, length_of, open};
use backray_core::Result;
use std::io::Read;
use std::path::Path;

/// The largest header or list of angles that is read, in bytes.
const MAX_TEXT_BYTES: u64 = 16 << 20;

/// The text of a file, with a line feed for each line end.
pub fn read(path: &Path) -> Result<String> {
    ensure!(length_of(path)? <= MAX_TEXT_BYTES, path, "is too long for a header or a list of angles");
    let mut bytes = Vec::new();
    open(path)?.take(MAX_TEXT_BYTES).read_to_end(&mut bytes).reading(path)?;
    let text = decode(&bytes).ok_or_else(|| fault(path, "is not text in UTF-8, UTF-16 or Latin-1"))?;
    Ok(text
        .replace("\r\n", "\n")
        .replace(['\r', '\u{2028}'], "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
        .replace('\u{2212}', "-")
        .replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))
}

fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        char::decode_utf16(pairs.iter().copied().map(unit))
            .collect::<std::result::Result<_, _>>()
            .ok()
            .filter(|_| rest.is_empty())
    };
    let text: String = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes)?,
        // Which code page it is matters only to names: the digits are the same in all.
        _ => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from),
    };
    let text = text.trim_end_matches('\0');
    (!text.contains('\0')).then(|| text.into())
}

/// Parses a finite number, with a decimal point or a decimal comma.
pub fn number(word: &str) -> Option<f64> {
    word.replacen(',', ".", 1).parse().ok().filter(|value: &f64| value.is_finite())
}

/// The first 40 characters of a text, in quotes, for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.trim().chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{start}'")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("é à.txt");
        for line_end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}Size (µm){line_end}1,5{line_end}");
                let utf16 =
                    |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
                let latin1 = text.trim_start_matches(mark).chars().map(|c| c as u8).collect();
                for bytes in
                    [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1]
                {
                    std::fs::write(&path, bytes).unwrap();
                    assert_eq!(read(&path).unwrap(), "Size (µm)\n1,5\n");
                }
            }
        }
        std::fs::write(&path, b"II*\0\x08\0\0\0\x01").unwrap();
        assert!(read(&path).unwrap_err().to_string().contains("é à.txt: is not text"));
    }
}
