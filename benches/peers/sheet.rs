//! Generates a large sheet that resembles a real one.

use std::path::Path;

use fastrand::Rng;

use crate::timing::BenchResult;

pub const COLUMNS: &[&str] = &[
    "id",
    "kind",
    "of",
    "made_from",
    "file",
    "type",
    "title",
    "measurements.dimensions",
    "material",
    "technique",
    "creator",
    "creator.role",
    "date",
    "date.creation",
    "location.creation_site",
    "location.current_repository",
    "culture",
    "style_period",
    "subject",
    "description",
    "rights",
    "group",
    "sub_group",
    "series",
    "box",
    "folder",
];

/// The filled cells of a row, by column name.
type Cells = Vec<(&'static str, String)>;

/// Writes rows in groups of three: a Work, a photograph of it in a folder, and an awaited scan of
/// that photograph.
pub fn generate(path: &Path, rows: usize) -> BenchResult<()> {
    let mut words = Words::new();
    let mut sheet = csv::Writer::from_path(path)?;
    sheet.write_record(COLUMNS)?;
    for row in 0..rows {
        let item = row / 3;
        let year = words.rng.u32(1860..2000);
        let cells = match row % 3 {
            0 => work_cells(item, year, &mut words),
            1 => photograph_cells(item, year, &mut words),
            _ => scan_cells(item, &mut words),
        };
        for column in COLUMNS {
            let cell = cells.iter().find(|(name, _)| name == column);
            sheet.write_field(cell.map_or("", |(_, text)| text.as_str()))?;
        }
        // An empty record ends the row.
        sheet.write_record(None::<&[u8]>)?;
    }
    Ok(sheet.flush()?)
}

fn work_cells(item: usize, year: u32, words: &mut Words) -> Cells {
    let date = match item % 3 {
        0 => year.to_string(),
        1 => format!("ca. {year}"),
        _ => format!("{year}-{}", year + 5),
    };
    vec![
        ("id", format!("w{item:07}")),
        ("kind", "work".into()),
        ("type", words.pick(40, 1)),
        ("title", words.phrase(6)),
        ("material", words.pick(30, 1)),
        ("creator", words.pick(5000, 2)),
        ("creator.role", "Architect".into()),
        ("date", date),
        ("location.creation_site", words.pick(2000, 1)),
        ("culture", "North American".into()),
        (
            "subject",
            format!("{}; {}", words.pick(3000, 2), words.pick(3000, 1)),
        ),
        ("description", words.phrase(24)),
        ("style_period", words.pick(20, 1)),
        ("group", "1".into()),
        ("sub_group", (item / 10_000 + 1).to_string()),
        ("series", (item / 2000 % 5 + 1).to_string()),
    ]
}

fn photograph_cells(item: usize, year: u32, words: &mut Words) -> Cells {
    vec![
        ("id", format!("p{item:07}")),
        ("kind", "image".into()),
        ("of", format!("w{item:07}")),
        ("type", "Photograph".into()),
        (
            "measurements.dimensions",
            format!("{}.5 x {} cm", words.rng.u32(9..30), words.rng.u32(9..30)),
        ),
        ("material", "Photographic paper".into()),
        ("technique", "Photography".into()),
        ("creator", words.pick(800, 2)),
        ("creator.role", "Photographer".into()),
        ("date.creation", year.to_string()),
        ("location.current_repository", "University Archives".into()),
        ("description", words.phrase(10)),
        ("rights", "No known copyright".into()),
        ("box", (item % 2000 / 100 + 1).to_string()),
        ("folder", (item % 100 / 10 + 1).to_string()),
    ]
}

fn scan_cells(item: usize, words: &mut Words) -> Cells {
    vec![
        ("id", format!("s{item:07}")),
        ("kind", "image".into()),
        ("of", format!("w{item:07}")),
        ("made_from", format!("p{item:07}")),
        ("file", format!("scans/{item:07}.tif")),
        ("type", "Digital".into()),
        ("technique", "Scanning".into()),
        ("creator", words.pick(12, 2)),
        ("creator.role", "Scanner".into()),
        (
            "date.creation",
            format!(
                "2019-{:02}-{:02}",
                words.rng.u32(1..13),
                words.rng.u32(1..29)
            ),
        ),
        ("location.current_repository", "University Archives".into()),
    ]
}

/// Made-up words, of which a few are very common and most are rare, as in real text.
pub struct Words {
    rng: Rng,
    by_rank: Vec<String>,
}

impl Words {
    pub fn new() -> Self {
        let mut rng = Rng::with_seed(1);
        let by_rank = (0..50_000)
            .map(|_| (0..rng.usize(3..10)).map(|_| rng.lowercase()).collect())
            .collect();
        Self { rng, by_rank }
    }

    /// Returns the word with a frequency rank, where 0 is the most common.
    pub fn ranked(&self, rank: usize) -> &str {
        &self.by_rank[rank]
    }

    /// Returns `count` random words from the `pool_size` most common, separated by spaces.
    fn pick(&mut self, pool_size: usize, count: usize) -> String {
        let mut chosen = Vec::new();
        for _ in 0..count {
            let rank = (pool_size as f64).powf(self.rng.f64()) as usize - 1;
            chosen.push(self.by_rank[rank].as_str());
        }
        chosen.join(" ")
    }

    /// Returns `count` random words, separated by spaces.
    pub fn phrase(&mut self, count: usize) -> String {
        self.pick(self.by_rank.len(), count)
    }
}
