//! Fuzzes our own parsers with mutations of valid input. No parser may panic or hang, and no
//! parsed query may cause a database error.
//!
//! By default each test runs a few hundred iterations with a fixed random seed.
//! `VRACAT_FUZZ=SECONDS` runs each for that long with a new seed, and `VRACAT_FUZZ_FILES=FOLDER`
//! adds real files to the corpus. A failing input is saved to a file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;
use walkdir::WalkDir;

use crate::formats::input::ImportFile;
use crate::model::date::{self, DayOrder};
use crate::model::record::Audience;
use crate::model::{query, size};
use crate::store::{Catalog, SearchOrder, Selection};

const DEFAULT_ITERATIONS: u64 = 300;
const MAX_CORPUS_FILE_BYTES: u64 = 200_000;

/// Bytes that often break parsers: extreme lengths and offsets, characters whose length changes
/// with their case, and punctuation that is syntax.
const EDGE_CASES: [&[u8]; 24] = [
    b"\0",
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\x01",
    b"\x01\0",
    b"\"",
    b"\r\n",
    b"|",
    b"\\",
    b"<",
    b"&",
    b"(",
    b"-",
    b"/",
    b"..",
    b"0",
    b"99999999999999999999",
    b"2147483647",
    "İ".as_bytes(),
    "½".as_bytes(),
    "–".as_bytes(),
    "東".as_bytes(),
];

/// Returns a random member of the corpus with a few random splices applied.
fn mutate(rng: &mut Rng, corpus: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = corpus[rng.usize(..corpus.len())].clone();
    let splice_count = 1 << rng.u8(..4);
    for _ in 0..splice_count {
        // Headers are at the start or the end of a file, so favour positions near either.
        let offset = (rng.f64().powi(4) * bytes.len() as f64) as usize;
        let positions = [offset, bytes.len() - offset, rng.usize(..=bytes.len())];
        let start = positions[rng.usize(..3)];

        let donor = &corpus[rng.usize(..corpus.len())];
        let donor_start = rng.usize(..=donor.len());
        let inserted = match rng.u8(..4) {
            0 => &[rng.u8(..)][..],
            1 => &[],
            2 => EDGE_CASES[rng.usize(..EDGE_CASES.len())],
            _ => &donor[donor_start..donor.len().min(donor_start + (1 << rng.u8(..8)))],
        };
        let removed_lengths = [0, inserted.len(), inserted.len(), 1 << rng.u8(..6)];
        let end = bytes.len().min(start + removed_lengths[rng.usize(..4)]);
        bytes.splice(start..end, inserted.iter().copied());
    }
    bytes
}

/// Reads the small files with these extensions from the repository and from `VRACAT_FUZZ_FILES`.
fn file_corpus(extensions: &[&str]) -> Vec<Vec<u8>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut folders = vec![
        root.join("sample_data"),
        root.join("import"),
        root.join("tests/catalogs"),
    ];
    if let Some(folder) = std::env::var_os("VRACAT_FUZZ_FILES") {
        folders.push(PathBuf::from(folder));
    }
    let mut corpus = Vec::new();
    for folder in folders {
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let Ok(entry) = entry else { continue };
            let extension = entry.path().extension().unwrap_or_default();
            let is_wanted = extensions
                .iter()
                .any(|wanted| extension.eq_ignore_ascii_case(wanted));
            if is_wanted && entry.metadata().unwrap().len() < MAX_CORPUS_FILE_BYTES {
                corpus.push(std::fs::read(entry.path()).unwrap());
            }
        }
    }
    corpus
}

fn text_corpus(examples: &[&str]) -> Vec<Vec<u8>> {
    examples
        .iter()
        .map(|text| text.as_bytes().to_vec())
        .collect()
}

/// Calls `parse` with mutated inputs and the path of a scratch file. `parse` returns whether it
/// accepted the input, and must accept some inputs and reject others.
fn fuzz(name: &str, corpus: &[Vec<u8>], mut parse: impl FnMut(&[u8], &Path) -> bool) {
    let time_limit = std::env::var("VRACAT_FUZZ")
        .ok()
        .map(|seconds| Duration::from_secs(seconds.parse().unwrap()));
    let mut rng = match time_limit {
        Some(_) => Rng::new(),
        None => Rng::with_seed(1),
    };
    let started = Instant::now();
    let is_finished = |iterations: u64| match time_limit {
        Some(limit) => started.elapsed() >= limit,
        None => iterations >= DEFAULT_ITERATIONS,
    };
    let (_, path) = tempfile::Builder::new()
        .prefix(&format!("vracat-fuzz-{name}-"))
        .tempfile()
        .unwrap()
        .keep()
        .unwrap();
    let mut iterations = 0;
    let mut accepted = 0;
    while !is_finished(iterations) {
        let bytes = mutate(&mut rng, corpus);
        match catch_unwind(AssertUnwindSafe(|| parse(&bytes, &path))) {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => {
                let saved = std::fs::write(&path, &bytes);
                panic!("see {}: {saved:?}", path.display());
            }
        }
        iterations += 1;
    }
    std::fs::remove_file(path).unwrap();
    println!("{name}: {iterations} inputs, of which {accepted} were accepted");
    assert!(accepted > 0 && accepted < iterations);
}

fn can_import(bytes: &[u8], path: &Path) -> bool {
    std::fs::write(path, bytes).unwrap();
    let Ok(mut input) = ImportFile::open(path, &Default::default(), None, &[]) else {
        return false;
    };
    input.for_each_row(0, |_| false, |_| Ok(())).is_ok()
}

#[test]
fn image_headers() {
    let corpus = file_corpus(&[
        "tif", "tiff", "jpg", "jpeg", "jp2", "j2k", "png", "gif", "bmp", "webp", "dng", "heic",
    ]);
    fuzz("images", &corpus, |bytes, _| {
        crate::scan::probe_bytes(bytes).is_some_and(|facts| !facts.measurements().is_empty())
    });
}

#[test]
fn sheets() {
    let corpus = file_corpus(&["csv", "tsv", "txt", "xlsx", "xls", "ods"]);
    fuzz("sheets", &corpus, can_import);
}

#[test]
fn xml() {
    fuzz("xml", &file_corpus(&["xml"]), can_import);
}

#[test]
fn dates() {
    let corpus = text_corpus(&[
        "ca. 1932",
        "1930s-1940s",
        "[196-?]",
        "February 16, 1860",
        "3/4/50",
        "44 BCE",
        "late 19th century",
        "before 1900",
        "1950-04-03T10:00:00Z",
        "1920-25, 1931",
        "Spring 1944",
        "bulk 1900/1910",
        "2nd half of 3rd c. B.C.",
        "19500403",
        "between 1 and 9 May 1900",
        "1985-XX~",
        "n.d.",
    ]);
    fuzz("dates", &corpus, |bytes, _| {
        let text = String::from_utf8_lossy(bytes);
        let day_orders = [
            None,
            Some(DayOrder::DayFirst),
            date::detect_day_order(&text),
        ];
        let parsed = date::parse(&text, day_orders[bytes.len() % 3]);
        date::format_for_title(&text, (parsed.earliest, parsed.latest), parsed.approximate);
        parsed.earliest.is_some()
    });
}

#[test]
fn sizes() {
    let corpus = text_corpus(&[
        "25.1 x 20.1 cm",
        "8 1/2 × 10 in.",
        "150 x 300 x 300 ft.",
        "H: 3,5 m; W: 20 mm",
        "4½\" by 5\"",
        "2' 6\" (76 cm)",
        "1 photo ; 9 x 14 cm",
    ]);
    fuzz("sizes", &corpus, |bytes, _| {
        let sides = size::parse_centimetres(&String::from_utf8_lossy(bytes));
        assert!(sides.iter().all(|side| side.is_finite() && *side >= 0.0));
        !sides.is_empty()
    });
}

#[test]
fn queries() {
    let corpus = text_corpus(&[
        "library -\"reading room\" OR hall*",
        "(a OR b) -(c d)",
        "date:1930..1939 ppi:<300",
        "box:4 folder:\"2-4\" in:99/1/15",
        "has:file missing:rights",
        "creator.role:arch* local.Note:O'Brien",
        "kind:work id:p* NOT decade:1930s AND width:>=5",
    ]);
    let folder = tempfile::tempdir().unwrap();
    let catalog = Catalog::open_or_create(&folder.path().join("catalog.db")).unwrap();
    fuzz("queries", &corpus, |bytes, _| {
        let Ok((query, warnings)) = query::parse(&String::from_utf8_lossy(bytes)) else {
            return false;
        };
        let audience = [Audience::Staff, Audience::Public][bytes.len() % 2];
        let reader = catalog.read(audience).unwrap();
        let selection = Selection {
            query,
            include_narrower: bytes.len() % 3 == 0,
            ..Selection::default()
        };
        reader
            .select_sorted(&selection, SearchOrder::Relevance, 1)
            .unwrap();
        warnings.is_empty()
    });
}
