//! Detects a text file's encoding and decodes it to UTF-8.
//!
//! The first of these that applies decides the encoding: a byte order mark, the user's
//! `--encoding`, content that is valid UTF-8, the file's own declaration, and finally a guess by
//! the `chardet-rs` crate.
//! A guess comes with a warning that quotes a few words, so that staff can check it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::text::{fold_to_alphanumeric, quoted};

/// How much of a file's start is examined for a byte order mark, UTF-16 or binary data.
const START_BYTES: u64 = 4096;
const MAX_SAMPLE_BYTES: usize = 1 << 20;
/// A longer line is sampled in pieces, so that its ASCII text does not outweigh its accents.
const MAX_LINE_BYTES: u64 = 1024;
const MAX_QUOTED_WORDS: usize = 5;

pub struct FileEncoding {
    pub encoding: &'static Encoding,
    /// Present if the encoding is a guess.
    pub warning: Option<Problem>,
}

/// Looks up an encoding by the name that the user gave.
pub fn from_label(label: &str) -> Result<&'static Encoding> {
    let encoding = match fold_to_alphanumeric(label).as_str() {
        "macroman" => Some(MACINTOSH),
        "ansi" | "windows1252" | "latin1" => Some(WINDOWS_1252),
        "utf8sig" | "utf8bom" => Some(UTF_8),
        "utf16le" | "utf16" => Some(UTF_16LE),
        "utf16be" => Some(UTF_16BE),
        _ => Encoding::for_label_no_replacement(label.as_bytes()),
    };
    let hint = "use a name such as utf-8, utf-16le, windows-1252, mac-roman or shift_jis";
    encoding.ok_or_else(|| Error::usage(format!("{} is not an encoding", quoted(label)), hint))
}

/// Returns an encoding's display name, which [`from_label`] also accepts.
pub fn display_name(encoding: &'static Encoding) -> &'static str {
    match encoding.name() {
        "macintosh" => "Mac Roman",
        "windows-1250" => "Windows-1250",
        "windows-1251" => "Windows-1251",
        "windows-1252" => "Windows-1252",
        "windows-1253" => "Windows-1253",
        "windows-1254" => "Windows-1254",
        "windows-1255" => "Windows-1255",
        "windows-1256" => "Windows-1256",
        name => name,
    }
}

/// Determines a file's encoding and validates the entire file, so that decoding replaces no bytes.
///
/// `user_label` is the encoding that the user named, and `declared` is the one that the file or
/// its format declares. `path` is used only in messages. On success the file is rewound.
pub fn identify(
    mut file: &File,
    path: &Path,
    user_label: Option<&str>,
    declared: Option<&'static Encoding>,
) -> Result<FileEncoding> {
    let requested = user_label.map(from_label).transpose()?;
    let read_error = |cause| Error::reading(path, &cause);
    let start = read_start(file).map_err(read_error)?;
    let known = match Encoding::for_bom(&start) {
        Some((marked, _)) => Some(marked),
        None => requested.or_else(|| detect_utf16_without_bom(&start)),
    };
    if start.starts_with(b"%PDF") || (known.is_none() && is_binary(&start)) {
        let problem = Problem::new(ProblemKind::NotASheet, "this is not a spreadsheet")
            .in_file(path)
            .hint("`import` takes CSV, text, xlsx, xls and ods; `ingest` records scans");
        return Err(problem.into());
    }

    let mut encoding = known.unwrap_or(UTF_8);
    let mut warning = None;
    let mut invalid_line = first_invalid_line(file, encoding).map_err(read_error)?;
    if known.is_none() && invalid_line.is_some() {
        let sample = read_sample(file).map_err(read_error)?;
        if !is_mostly_utf8(&sample) {
            if let Some(declared) = declared {
                encoding = declared;
            } else {
                encoding = guess(&sample);
                warning = Some(guess_warning(encoding, &sample).in_file(path));
            }
            invalid_line = first_invalid_line(file, encoding).map_err(read_error)?;
        }
    }
    if let Some(line) = invalid_line {
        return Err(invalid_bytes_problem(line, encoding).in_file(path).into());
    }
    file.rewind().map_err(read_error)?;
    Ok(FileEncoding { encoding, warning })
}

fn invalid_bytes_problem(line: usize, encoding: &'static Encoding) -> Problem {
    let message = format!(
        "line {line} has bytes that are not {}",
        display_name(encoding)
    );
    let hint = Hint::from("type that line's accented letters again, and save the file as UTF-8")
        .or("or say which encoding it is in", Remedy::ImportWithEncoding);
    Problem::new(ProblemKind::BadEncoding, message).hint(hint)
}

/// Transcodes `content` to UTF-8 and strips any byte order mark. UTF-8 input is not validated.
pub fn utf8_reader<R: Read>(content: R, encoding: &'static Encoding) -> impl Read + use<R> {
    let source = if encoding == UTF_8 {
        None
    } else {
        Some(encoding)
    };
    DecodeReaderBytesBuilder::new()
        .encoding(source)
        .bom_override(true)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(content)
}

/// Decodes a short text for which nobody could check a guess, such as a caption inside a scan.
/// The text is Unicode if it has a byte order mark or is valid UTF-8, and otherwise Windows-1252.
pub fn decode_short(bytes: &[u8]) -> Cow<'_, str> {
    let default_encoding = match str::from_utf8(bytes) {
        Ok(_) => UTF_8,
        Err(_) => WINDOWS_1252,
    };
    default_encoding.decode(bytes).0
}

/// The encodings that a guess chooses among, with the detector's names for them. Each extra
/// candidate makes a short Western sheet more likely to be misread.
const CANDIDATES: [(&str, &Encoding); 9] = [
    ("cp1252", WINDOWS_1252),
    ("mac-roman", MACINTOSH),
    ("cp1250", encoding_rs::WINDOWS_1250),
    ("cp1254", encoding_rs::WINDOWS_1254),
    ("cp1251", encoding_rs::WINDOWS_1251),
    ("cp932", encoding_rs::SHIFT_JIS),
    ("gb18030", encoding_rs::GB18030),
    ("cp949", encoding_rs::EUC_KR),
    ("big5hkscs", encoding_rs::BIG5),
];

fn guess(sample: &[u8]) -> &'static Encoding {
    let options = chardet::DetectOptions {
        include_encodings: Some(CANDIDATES.map(|(name, _)| name.to_owned()).to_vec()),
        compat_names: false,
        ..Default::default()
    };
    let detected = chardet::detect_with(sample, &options)
        .ok()
        .and_then(|result| result.encoding);
    let candidate = CANDIDATES
        .into_iter()
        .find(|(name, _)| detected.as_deref() == Some(name));
    candidate.map_or(WINDOWS_1252, |(_, encoding)| encoding)
}

fn guess_warning(encoding: &'static Encoding, sample: &[u8]) -> Problem {
    let (text, _) = encoding.decode_without_bom_handling(sample);
    let mut words = Vec::new();
    for word in text.split([' ', '\t', '\r', '\n', ',', ';', '|', '"', '<', '>']) {
        if word.is_ascii() || words.contains(&quoted(word)) {
            continue;
        }
        words.push(quoted(word));
        if words.len() == MAX_QUOTED_WORDS {
            break;
        }
    }
    let message = format!(
        "it is not UTF-8, so its encoding was guessed to be {}; check these words: {}",
        display_name(encoding),
        words.join(", ")
    );
    let advice = "if they look wrong, undo any import and choose the encoding: \
                  mac-roman for a Mac, windows-1252 for Western text from Windows";
    Problem::new(ProblemKind::DoubtfulEncoding, message)
        .hint(Hint::new(advice, Remedy::ImportWithEncoding))
}

fn read_start(mut file: &File) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let mut start = Vec::new();
    file.take(START_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

/// Detects UTF-16 without a byte order mark, from the zero byte next to each ASCII character.
/// The detector crate does not support UTF-16.
fn detect_utf16_without_bom(start: &[u8]) -> Option<&'static Encoding> {
    let mut little_endian = 0;
    let mut big_endian = 0;
    for pair in start.chunks_exact(2) {
        match pair {
            [b'\t'..=u8::MAX, 0] => little_endian += 1,
            [0, b'\t'..=u8::MAX] => big_endian += 1,
            _ => {}
        }
    }
    let dominates = |count: usize, other: usize| count * 20 > start.len() && count > other * 4;
    if dominates(little_endian, big_endian) {
        Some(UTF_16LE)
    } else if dominates(big_endian, little_endian) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Whether more than one byte in fifty is a control character that text does not use.
fn is_binary(start: &[u8]) -> bool {
    let controls = start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25));
    controls.count() * 50 > start.len()
}

/// Whether at least half of the runs of non-ASCII bytes are valid UTF-8. Such a file is UTF-8 with
/// a few bad bytes, and any other encoding would garble the rest of it.
fn is_mostly_utf8(sample: &[u8]) -> bool {
    let runs = sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let (valid, invalid): (Vec<&[u8]>, Vec<&[u8]>) =
        runs.partition(|run| str::from_utf8(run).is_ok());
    valid.len() >= invalid.len()
}

/// Collects the first lines that have non-ASCII bytes. In a long sheet they may be near the end.
fn read_sample(mut file: &File) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let mut reader = BufReader::new(file);
    let mut sample = Vec::new();
    let mut line = Vec::new();
    while sample.len() < MAX_SAMPLE_BYTES {
        line.clear();
        let mut limited = reader.by_ref().take(MAX_LINE_BYTES);
        if limited.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        if !line.is_ascii() {
            sample.extend_from_slice(&line);
        }
    }
    Ok(sample)
}

/// Returns the number of the first line with bytes that the encoding does not allow.
fn first_invalid_line(mut file: &File, encoding: &'static Encoding) -> io::Result<Option<usize>> {
    file.rewind()?;
    let mut reader = BufReader::with_capacity(1 << 16, file);
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut buffer = vec![0; 1 << 18];
    let mut line_feeds = 0;
    let mut carriage_returns = 0;
    loop {
        let block = reader.fill_buf()?;
        let is_last = block.is_empty();
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(block, &mut buffer, is_last);
        reader.consume(read);
        let decoded = &buffer[..written];
        line_feeds += memchr::memchr_iter(b'\n', decoded).count();
        carriage_returns += memchr::memchr_iter(b'\r', decoded).count();
        if let DecoderResult::Malformed(..) = result {
            // Old Mac programs end lines with a carriage return alone.
            let lines_before = if line_feeds > 0 {
                line_feeds
            } else {
                carriage_returns
            };
            return Ok(Some(lines_before + 1));
        }
        if is_last {
            return Ok(None);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1254};

    use super::*;

    fn identify_bytes(bytes: &[u8]) -> Result<FileEncoding> {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        identify(&file, Path::new("sheet.csv"), None, None)
    }

    fn sheet_of(titles: &[&str]) -> String {
        let mut sheet = "id,title,date,box\r\n".to_owned();
        for (number, title) in titles.iter().enumerate() {
            sheet += &format!("P{number},{title},1930,4\r\n");
        }
        sheet
    }

    #[track_caller]
    fn assert_reads_back(text: &str, saved_in: &'static Encoding) {
        let (bytes, ..) = saved_in.encode(text);
        let detected = identify_bytes(&bytes).unwrap();
        let read_as = detected.encoding;
        assert!(
            read_as.decode(&bytes).0 == text,
            "{saved_in:?} was read as {read_as:?}"
        );
        assert!(detected.warning.is_some());
    }

    #[test]
    fn a_western_sheet_with_one_or_two_accents_is_read_correctly() {
        for title in [
            "Café",
            "Müller family",
            "São Paulo",
            "Año Nuevo",
            "1930–1939",
            "The mayor’s “new” hall",
            "© 1950 Doe Studio",
            "Søren Holm",
            "Bibliothèque",
            "José Martí",
        ] {
            let sheet = sheet_of(&["Main library", title, "Reading room"]);
            assert_reads_back(&sheet, WINDOWS_1252);
            assert_reads_back(&format!("id,title\n1,{title}\n"), WINDOWS_1252);
        }
    }

    #[test]
    fn other_languages_are_recognised() {
        let cases: [(&Encoding, &[&str]); 7] = [
            (
                WINDOWS_1250,
                &[
                    "Nádraží v Plzni",
                    "Kostel svatého Jiří",
                    "Řeka Vltava v zimě",
                ],
            ),
            (WINDOWS_1251, &["Центральный зал библиотеки", "Вид с улицы"]),
            (WINDOWS_1254, &["İstanbul Boğazı", "Kız Kulesi ve çarşı"]),
            (SHIFT_JIS, &["東京駅の正面", "図書館の閲覧室"]),
            (GBK, &["北京大学图书馆", "上海的老照片"]),
            (BIG5, &["臺北車站的老照片", "圖書館閱覽室"]),
            (EUC_KR, &["서울역 광장", "도서관 열람실"]),
        ];
        for (encoding, titles) in cases {
            assert_reads_back(&sheet_of(titles), encoding);
        }
    }

    #[test]
    fn accents_at_the_end_of_a_long_sheet_decide_the_guess() {
        let mut titles = vec!["Reading room"; 20_000];
        titles.extend(["Центральный зал библиотеки", "Вид с улицы"]);
        let sheet = sheet_of(&titles);
        assert_reads_back(&sheet, WINDOWS_1251);
        assert_reads_back(&sheet.replace('\n', ""), WINDOWS_1251);
    }

    #[test]
    fn utf16_needs_no_byte_order_mark() {
        for text in ["id,title\na,Mill", "id,title\na,Центральный зал библиотеки"]
        {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(identify_bytes(&little).unwrap().encoding, UTF_16LE);
            assert_eq!(identify_bytes(&big).unwrap().encoding, UTF_16BE);
        }
    }

    #[test]
    fn valid_utf8_gets_no_warning() {
        let detected = identify_bytes("id,title\na,Łódź".as_bytes()).unwrap();
        assert_eq!((detected.encoding, detected.warning), (UTF_8, None));
    }

    #[test]
    fn every_printed_name_can_be_passed_back() {
        for encoding in [MACINTOSH, WINDOWS_1250, WINDOWS_1252, SHIFT_JIS, UTF_16BE] {
            assert_eq!(from_label(display_name(encoding)).unwrap(), encoding);
        }
    }
}
