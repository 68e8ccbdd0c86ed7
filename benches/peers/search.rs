//! Times every kind of search, with a facet, in a large catalog that has a vocabulary and scans.

use std::path::Path;

use crate::scale::time_baseline_lookup;
use crate::sheet::{Words, generate};
use crate::timing::{BenchResult, best_of, time};

/// The placeholders in queries, each with the frequency rank of the word that replaces it.
/// `PREFIX` is also a placeholder, for the first three letters of the most common word.
const PLACEHOLDERS: [(&str, usize); 4] =
    [("COMMON", 0), ("SECOND", 1), ("USUAL", 100), ("RARE", 5000)];

/// Each query is run with the subject facet, which has the most values.
const QUERIES: &[&str] = &[
    "RARE",
    "USUAL",
    "COMMON",
    "COMMON SECOND",
    "RARE OR USUAL",
    "\"COMMON SECOND\"",
    "-COMMON",
    "PREFIX*",
    "COMMON kind:collection",
    "\"COMMON SECOND\" access:staff",
    "title:COMMON",
    "theme:COMMON",
    "description:USUAL",
    "creator.role:scanner",
    "style_period:COMMON",
    "date.creation:ca",
    "location.current_repository:archives",
    "subject.place:illinois",
    "subject.topic:illinois",
    "-subject.place:county",
    "date:1930..1931",
    "date:1700",
    "date.creation:1932-04",
    "kind:intermediate",
    "level:series",
    "access:staff",
    "is:provisional",
    "id:w*",
    "of:w*",
    "made_from:p00*",
    "series:2",
    "group:1",
    "box:4",
    "folder:3",
    "shelf:B",
    "barcode:3001",
    "ppi:<300",
    "width:>=4000",
    "bits:16",
    "pages:2..9",
    "format:tiff",
    "compression:lzw",
    "color:rgb",
    "file:scans",
    "file:monday",
    "status:awaited",
    "status:present",
    "status:missing",
    "has:rights",
    "missing:title",
    "missing:file",
    "has:made_from",
    "kind:work missing:image",
    "kind:work missing:scan",
    "missing:relation",
    "has:box",
    "missing:container",
    "missing:series",
    "under:COMMON",
    "under:USUAL",
    "USUAL OR box:4",
    "COMMON format:tiff date:1950s -has:rights",
];

/// Complete argument lists, for the other facets and for flags that change the search.
const OTHER_SEARCHES: [&str; 9] = [
    "--facet series",
    "--facet decade COMMON",
    "--facet creator COMMON",
    "--facet format has:file",
    "--facet kind",
    "--facet subject --narrower USUAL",
    "--facet subject --public COMMON",
    "--facet subject --public missing:scan",
    "--facet subject --in 1/2 COMMON",
];

/// Simulates the ingest of nine in ten awaited files, with facts based on those of one real scan.
/// One file in a hundred is then marked as missing.
const SIMULATE_INGEST_SQL: &str = "
    UPDATE file
    SET sha256 = lower(hex(randomblob(32))),
        facts = json_set(
            (SELECT facts FROM file WHERE path = 'real.tif'),
            '$.format', iif(record % 7, 'TIFF', 'JPEG'),
            '$.width', 2000 + record % 4001,
            '$.x_ppi', 200.0 + record % 5 * 100,
            '$.y_ppi', 200.0 + record % 5 * 100
        )
    WHERE path NOT LIKE '%0.tif' AND sha256 IS NULL;

    INSERT OR IGNORE INTO fixity (path, sha256, condition)
    SELECT path, sha256, iif(path LIKE '%77.tif', 'missing', 'present')
    FROM file
    WHERE sha256 IS NOT NULL";

pub fn run(folder: &Path, rows: usize) -> BenchResult<()> {
    let words = Words::new();
    build_catalog(folder, rows, &words)?;

    println!("search, {rows} rows");
    let baseline = time_baseline_lookup(folder)?;
    let mut searches: Vec<String> = QUERIES
        .iter()
        .map(|query| format!("--facet subject -- '{query}'"))
        .collect();
    searches.extend(OTHER_SEARCHES.map(String::from));
    let mut times_ms = Vec::new();
    for search in searches {
        let command = format!("$VRACAT search {}", fill_placeholders(&search, &words));
        let [cost] = best_of(folder, [&command], 5)?;
        let time_ms = cost.wall * 1000.0;
        let ratio = cost.wall / baseline.wall;
        println!("  {search:<66} {time_ms:>5.0} ms, {ratio:>4.0} times that");
        times_ms.push(time_ms);
    }
    times_ms.sort_by(f64::total_cmp);
    let count = times_ms.len();
    let median = times_ms[count / 2];
    let slowest = times_ms[count - 1];
    println!("  of {count}, the median is {median:.0} ms and the slowest {slowest:.0} ms");
    Ok(())
}

fn build_catalog(folder: &Path, rows: usize, words: &Words) -> BenchResult<()> {
    generate(&folder.join("sheet.csv"), rows)?;
    std::fs::write(folder.join("terms.csv"), vocabulary_csv(words))?;
    image::RgbImage::new(8, 8).save(folder.join("real.tif"))?;
    for command in [
        "init",
        "vocab load terms.csv",
        "import sheet.csv --set 'subject.place=Champaign County, Illinois'",
        "ingest real.tif --of w0000001",
        "edit 1/1/2 access=staff",
    ] {
        time(folder, &format!("$VRACAT {command}"), 1)?;
    }
    rusqlite::Connection::open(folder.join("catalog.db"))?.execute_batch(SIMULATE_INGEST_SQL)?;
    time(folder, "$VRACAT rebuild", 1)?;
    Ok(())
}

/// Returns a tree of terms under the most common word, in which each has ten narrower terms.
fn vocabulary_csv(words: &Words) -> String {
    let mut csv = "subject,variants,broader\n".to_owned();
    for rank in 0..3000_usize {
        let term = words.ranked(rank);
        let broader = words.ranked(rank.saturating_sub(1) / 10);
        csv += &format!("{term},old {term},{broader}\n");
    }
    csv
}

fn fill_placeholders(template: &str, words: &Words) -> String {
    let mut search = template.replace("PREFIX", &words.ranked(0)[..3]);
    for (placeholder, rank) in PLACEHOLDERS {
        search = search.replace(placeholder, words.ranked(rank));
    }
    search
}
