//! Feeds each of our own parsers with mutations of good input. None may panic, hang, or upset the database.
//!
//! Each takes a few hundred seeded turns. `VRACAT_FUZZ=SECONDS` runs each for that long with a fresh seed, and
//! `VRACAT_FUZZ_FILES=FOLDER` starts from real files too. The input that fails is left in a file.

use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::formats::input::ImportFile;
use crate::model::date::{self, DayOrder};
use crate::model::record::Audience;
use crate::model::{query, size};
use crate::store::{Catalog, SearchOrder, Selection};

const TURNS: u64 = 300;
const LARGEST_SEED: u64 = 200_000;

/// Lengths and offsets at their limits, characters that change length with their case, and marks of syntax.
const AWKWARD: [&[u8]; 24] = [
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

fn mutated(rng: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = seeds[rng.usize(..seeds.len())].clone();
    for _ in 0..1 << rng.u8(..4) {
        // Headers are at either end, so those are hit most.
        let within = (rng.f64().powi(4) * bytes.len() as f64) as usize;
        let at = [within, bytes.len() - within, rng.usize(..=bytes.len())][rng.usize(..3)];
        let other = &seeds[rng.usize(..seeds.len())];
        let from = rng.usize(..=other.len());
        let new = match rng.u8(..4) {
            0 => &[rng.u8(..)][..],
            1 => &[],
            2 => AWKWARD[rng.usize(..AWKWARD.len())],
            _ => &other[from..other.len().min(from + (1 << rng.u8(..8)))],
        };
        let gone = [0, new.len(), new.len(), 1 << rng.u8(..6)][rng.usize(..4)];
        bytes.splice(at..bytes.len().min(at + gone), new.iter().copied());
    }
    bytes
}

/// The project's own files with these endings, and any real ones.
fn files(endings: &str) -> Vec<Vec<u8>> {
    let own = ["sample_data", "import", "tests/catalogs"]
        .map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    let folders = own
        .into_iter()
        .chain(std::env::var_os("VRACAT_FUZZ_FILES").map(Into::into));
    let is_wanted = |entry: &walkdir::DirEntry| {
        endings.split(' ').any(|ending| {
            entry
                .path()
                .extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(ending))
        }) && entry.metadata().unwrap().len() < LARGEST_SEED
    };
    let entries = folders
        .flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name())
        .flatten()
        .filter(is_wanted);
    entries
        .map(|entry| std::fs::read(entry.path()).unwrap())
        .collect()
}

fn texts(examples: &str) -> Vec<Vec<u8>> {
    examples.split('|').map(|text| text.into()).collect()
}

/// `parse` says whether it made anything of the input, and it must of some.
fn fuzz(name: &str, seeds: &[Vec<u8>], mut parse: impl FnMut(&[u8], &Path) -> bool) {
    let length = std::env::var("VRACAT_FUZZ")
        .ok()
        .map(|seconds| Duration::from_secs(seconds.parse().unwrap()));
    let (mut rng, begun) = (
        length.map_or(Rng::with_seed(1), |_| Rng::new()),
        Instant::now(),
    );
    let (_, path) = tempfile::Builder::new()
        .prefix(&format!("vracat-fuzz-{name}-"))
        .tempfile()
        .unwrap()
        .keep()
        .unwrap();
    let (mut turns, mut understood) = (0, 0);
    while length.map_or(turns < TURNS, |length| begun.elapsed() < length) {
        let bytes = mutated(&mut rng, seeds);
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parse(&bytes, &path))) {
            Ok(is_understood) => understood += u64::from(is_understood),
            Err(_) => panic!(
                "see {}: {:?}",
                path.display(),
                std::fs::write(&path, &bytes)
            ),
        }
        turns += 1;
    }
    std::fs::remove_file(path).unwrap();
    println!("{name}: {turns} inputs, of which {understood} were understood");
    assert!(understood > 0 && understood < turns);
}

fn import(bytes: &[u8], path: &Path) -> bool {
    std::fs::write(path, bytes).unwrap();
    let input = ImportFile::open(path, &Default::default(), None, &[]);
    input
        .and_then(|mut input| input.for_each_row(0, |_| false, |_| Ok(())))
        .is_ok()
}

#[test]
fn image_headers() {
    fuzz(
        "images",
        &files("tif tiff jpg jpeg jp2 j2k png gif bmp webp dng heic"),
        |bytes, _| {
            crate::scan::probe_bytes(bytes).is_some_and(|facts| !facts.measurements().is_empty())
        },
    );
}

#[test]
fn sheets() {
    fuzz("sheets", &files("csv tsv txt xlsx xls ods"), import);
}

#[test]
fn xml() {
    fuzz("xml", &files("xml"), import);
}

#[test]
fn dates() {
    let examples = "ca. 1932|1930s-1940s|[196-?]|February 16, 1860|3/4/50|44 BCE|late 19th century|before 1900|1950-04-03T10:00:00Z|\
                    1920-25, 1931|Spring 1944|bulk 1900/1910|2nd half of 3rd c. B.C.|19500403|between 1 and 9 May 1900|1985-XX~|n.d.";
    fuzz("dates", &texts(examples), |bytes, _| {
        let text = String::from_utf8_lossy(bytes);
        let reading = date::parse(
            &text,
            [
                None,
                Some(DayOrder::DayFirst),
                date::detect_day_order(&text),
            ][bytes.len() % 3],
        );
        date::format_for_title(
            &text,
            (reading.earliest, reading.latest),
            reading.approximate,
        );
        reading.earliest.is_some()
    });
}

#[test]
fn sizes() {
    let examples = "25.1 x 20.1 cm|8 1/2 × 10 in.|150 x 300 x 300 ft.|H: 3,5 m; W: 20 mm|4½\" by 5\"|2' 6\" (76 cm)|1 photo ; 9 x 14 cm";
    fuzz("sizes", &texts(examples), |bytes, _| {
        let cm = size::parse_centimetres(&String::from_utf8_lossy(bytes));
        assert!(cm.iter().all(|side| side.is_finite() && *side >= 0.0));
        !cm.is_empty()
    });
}

#[test]
fn queries() {
    let examples = "library -\"reading room\" OR hall*|(a OR b) -(c d)|date:1930..1939 ppi:<300|box:4 folder:\"2-4\" in:99/1/15|\
                    has:file missing:rights|creator.role:arch* local.Note:O'Brien|kind:work id:p* NOT decade:1930s AND width:>=5";
    let folder = tempfile::tempdir().unwrap();
    let catalog = Catalog::open_or_create(&folder.path().join("catalog.db")).unwrap();
    fuzz("queries", &texts(examples), |bytes, _| {
        let Ok((query, doubts)) = query::parse(&String::from_utf8_lossy(bytes)) else {
            return false;
        };
        let reader = catalog
            .read([Audience::Staff, Audience::Public][bytes.len() % 2])
            .unwrap();
        let selection = Selection {
            query,
            include_narrower: bytes.len() % 3 == 0,
            ..Selection::default()
        };
        reader
            .select_sorted(&selection, SearchOrder::Relevance, 1)
            .unwrap();
        doubts.is_empty()
    });
}
