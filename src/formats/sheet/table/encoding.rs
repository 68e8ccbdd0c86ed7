//! Tells which character encoding a text file is in.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Problem, Result};
use crate::model::text::{bare, quoted};

/// The most bytes of text that are not UTF-8 to be weighed.
const EVIDENCE: usize = 1 << 20;

pub fn named(label: &str) -> Result<&'static Encoding> {
    let known = match bare(label).as_str() {
        "macroman" => Some(MACINTOSH),
        "ansi" | "windows1252" => Some(WINDOWS_1252),
        "utf8sig" | "utf8bom" => Some(UTF_8),
        "utf16le" | "utf16" => Some(UTF_16LE),
        "utf16be" => Some(UTF_16BE),
        "latin1" => Some(WINDOWS_1252),
        _ => Encoding::for_label_no_replacement(label.as_bytes()),
    };
    let hint = "use a name such as utf-8, utf-16le, windows-1252, mac-roman or shift_jis";
    known.ok_or_else(|| Error::usage(format!("{} is not an encoding", quoted(label)), hint))
}

pub fn describe(encoding: &'static Encoding) -> &'static str {
    match encoding.name() {
        "macintosh" => "Mac Roman",
        "windows-1252" => "Windows-1252",
        name => name,
    }
}

/// The file's encoding, stated or detected. Every byte is checked against it, so that nothing is
/// silently replaced later.
pub fn of(path: &Path, stated: Option<&'static Encoding>) -> Result<&'static Encoding> {
    let reading = |cause| Error::reading(path, &cause);
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4096).read_to_end(&mut start))
        .map_err(reading)?;
    let certain = Encoding::for_bom(&start)
        .map(|(encoding, _)| encoding)
        .or(stated)
        .or_else(|| utf16(&start));
    if certain.is_none()
        && start
            .iter()
            .filter(|byte| matches!(**byte, 0..=8 | 14..=25))
            .count()
            * 50
            > start.len()
        || start.starts_with(b"%PDF")
    {
        let problem = Problem::new("not-a-sheet", "this is not a spreadsheet").in_file(path);
        return Err(problem
            .hint("`import` takes CSV, text, xlsx, xls and ods; `ingest` records scans")
            .into());
    }
    let encoding = certain.unwrap_or(UTF_8);
    let Some(line) = first_bad_line(path, encoding).map_err(reading)? else {
        return Ok(encoding);
    };
    let legacy = if certain.is_none() {
        legacy(&lines_beyond_ascii(path).map_err(reading)?)
    } else {
        None
    };
    if let Some(legacy) = legacy
        && first_bad_line(path, legacy).map_err(reading)?.is_none()
    {
        return Ok(legacy);
    }
    Err(Problem::new("bad-encoding", format!("line {line} has bytes that are not {}", describe(encoding)))
        .in_file(path)
        .hint("type that line's accented letters again and save as \"CSV UTF-8\"; or name the encoding with --encoding")
        .into())
}

/// Without its mark, UTF-16 shows in the zero byte that goes with each plain letter.
fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| {
        start
            .chunks_exact(2)
            .filter(|pair| pair[side] == 0 && pair[1 - side] >= 9)
            .count()
    };
    let is_common = |side| zeros(side) * 20 > start.len() && zeros(side) > zeros(1 - side) * 4;
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(side, _)| is_common(*side))
        .map(|(_, encoding)| encoding)
}

fn first_bad_line(path: &Path, encoding: &'static Encoding) -> io::Result<Option<usize>> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut decoded = vec![0; 1 << 18];
    let mut lines = [0, 0];
    loop {
        let block = reader.fill_buf()?;
        let is_last = block.is_empty();
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(block, &mut decoded, is_last);
        reader.consume(read);
        for (count, end) in lines.iter_mut().zip([b'\n', b'\r']) {
            *count += decoded[..written]
                .iter()
                .filter(|byte| **byte == end)
                .count();
        }
        match result {
            DecoderResult::Malformed(..) => {
                return Ok(Some(1 + if lines[0] > 0 { lines[0] } else { lines[1] }));
            }
            _ if is_last => return Ok(None),
            _ => {}
        }
    }
}

fn lines_beyond_ascii(path: &Path) -> io::Result<Vec<u8>> {
    let mut reader = BufReader::new(File::open(path)?);
    let (mut evidence, mut line) = (Vec::new(), Vec::new());
    while evidence.len() < EVIDENCE
        && (&mut reader)
            .take(EVIDENCE as u64)
            .read_until(b'\n', &mut line)?
            > 0
    {
        if !line.is_ascii() {
            evidence.extend_from_slice(&line);
        }
        line.clear();
    }
    Ok(evidence)
}

/// The older encoding that the bytes read best in, or `None` if they are UTF-8 with some damage.
fn legacy(bytes: &[u8]) -> Option<&'static Encoding> {
    let runs = || bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let (sound, broken): (Vec<&[u8]>, Vec<&[u8]>) =
        runs().partition(|run| str::from_utf8(run).is_ok());
    if sound.len() >= broken.len() {
        return None;
    }
    // Western text has an accent here and there; other scripts have nothing else.
    if runs().filter(|run| run.len() > 2).count() * 3 > runs().count() {
        let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        return Some(detector.guess(None, chardetng::Utf8Detection::Deny));
    }
    let score = |encoding: &'static Encoding| {
        let text: Vec<char> = format!(" {} ", encoding.decode_without_bom_handling(bytes).0)
            .chars()
            .collect();
        text.windows(3)
            .filter(|near| !near[1].is_ascii())
            .map(|near| plausibility(near[0], near[1], near[2]))
            .sum::<i64>()
    };
    Some(if score(MACINTOSH) > score(WINDOWS_1252) {
        MACINTOSH
    } else {
        WINDOWS_1252
    })
}

/// How likely a character is between its neighbours. The two Western encodings give each other's
/// letters as stray capitals and symbols: "Café" reads as "CafŽ" or "CafÈ".
fn plausibility(before: char, c: char, after: char) -> i64 {
    let (after_letter, before_letter) = (before.is_alphabetic(), after.is_alphabetic());
    match c {
        '’' if after_letter => {
            if matches!(after, 's' | 't') || !before_letter {
                3
            } else {
                1
            }
        }
        '“' | '‘' | '«' | '¿' | '¡' if !after_letter && after.is_alphanumeric() => 3,
        '”' | '’' | '»' | '…' if !before_letter && !before.is_whitespace() => 3,
        '–' | '—' if after_letter && before_letter => 1,
        '–' | '—' | '\u{a0}' => 2,
        '©' | '®' | '°' | '£' | '€' | '§' | '½' | '¼' | '¾' | '×' | '•' | '·' | '™'
            if !(after_letter && before_letter) =>
        {
            2
        }
        'é' | 'è' | 'á' | 'à' | 'ó' | 'ñ' | 'ü' | 'ö' | 'ä' | 'ç' | 'í' | 'ú' | 'ø' | 'å' | 'ã'
        | 'ß'
            if after_letter || after.is_lowercase() =>
        {
            2 + i64::from(c == 'é')
        }
        'à' => 1,
        _ if c.is_lowercase() && (before.is_lowercase() || after.is_lowercase()) => 1,
        _ if c.is_uppercase()
            && !before.is_lowercase()
            && (before.is_uppercase() || before_letter) =>
        {
            1
        }
        _ => -2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_western_encodings_are_told_apart() {
        let texts = [
            "Café Müller",
            "1930–1939",
            "the mayor’s “new” hall",
            "Año de la peña",
            "École, Zürich",
            "© 1950, 20° north",
        ];
        for text in texts {
            for encoding in [WINDOWS_1252, MACINTOSH] {
                assert_eq!(legacy(&encoding.encode(text).0), Some(encoding), "{text}");
            }
        }
    }

    #[test]
    fn other_scripts_are_recognised() {
        let encoding = encoding_rs::WINDOWS_1251;
        assert_eq!(
            legacy(
                &encoding
                    .encode("Центральный зал городской библиотеки, вид с улицы")
                    .0
            ),
            Some(encoding)
        );
    }
}
