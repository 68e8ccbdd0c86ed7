//! A generated sheet that is shaped like a real one.

use std::path::Path;

use fastrand::Rng;

use crate::timing::Outcome;

pub const COLUMNS: &str = "id kind of made_from file type title measurements.dimensions material technique creator \
                       creator.role date date.creation location.creation_site location.current_repository culture \
                       style_period subject description rights group sub_group series box folder";

/// Triples of a Work, its photograph in a folder, and an awaited scan of that.
pub fn generate(path: &Path, rows: usize) -> Outcome<()> {
    let mut text = Words::new();
    let mut sheet = csv::Writer::from_path(path)?;
    sheet.write_record(COLUMNS.split_whitespace())?;
    for row in 0..rows {
        let item = row / 3;
        let (work, photograph) = (format!("w{item:07}"), format!("p{item:07}"));
        let year = text.rng.u32(1860..2000);
        let cells: Vec<(&str, String)> = match row % 3 {
            0 => vec![
                ("id", work),
                ("kind", "work".into()),
                ("type", text.among(40, 1)),
                ("title", text.phrase(6)),
                ("material", text.among(30, 1)),
                ("creator", text.among(5000, 2)),
                ("creator.role", "Architect".into()),
                (
                    "date",
                    [
                        format!("{year}"),
                        format!("ca. {year}"),
                        format!("{year}-{}", year + 5),
                    ][item % 3]
                        .clone(),
                ),
                ("location.creation_site", text.among(2000, 1)),
                ("culture", "North American".into()),
                (
                    "subject",
                    format!("{}; {}", text.among(3000, 2), text.among(3000, 1)),
                ),
                ("description", text.phrase(24)),
                ("style_period", text.among(20, 1)),
                ("group", "1".into()),
                ("sub_group", (item / 10_000 + 1).to_string()),
                ("series", (item / 2000 % 5 + 1).to_string()),
            ],
            1 => vec![
                ("id", photograph),
                ("kind", "image".into()),
                ("of", work),
                ("type", "Photograph".into()),
                (
                    "measurements.dimensions",
                    format!("{}.5 x {} cm", text.rng.u32(9..30), text.rng.u32(9..30)),
                ),
                ("material", "Photographic paper".into()),
                ("technique", "Photography".into()),
                ("creator", text.among(800, 2)),
                ("creator.role", "Photographer".into()),
                ("date.creation", year.to_string()),
                ("location.current_repository", "University Archives".into()),
                ("description", text.phrase(10)),
                ("rights", "No known copyright".into()),
                ("box", (item % 2000 / 100 + 1).to_string()),
                ("folder", (item % 100 / 10 + 1).to_string()),
            ],
            _ => vec![
                ("id", format!("s{item:07}")),
                ("kind", "image".into()),
                ("of", work),
                ("made_from", photograph),
                ("file", format!("scans/{item:07}.tif")),
                ("type", "Digital".into()),
                ("technique", "Scanning".into()),
                ("creator", text.among(12, 2)),
                ("creator.role", "Scanner".into()),
                (
                    "date.creation",
                    format!("2019-{:02}-{:02}", text.rng.u32(1..13), text.rng.u32(1..29)),
                ),
                ("location.current_repository", "University Archives".into()),
            ],
        };
        let cell = |column: &str| {
            cells
                .iter()
                .find(|(name, _)| *name == column)
                .map_or("", |(_, text)| text.as_str())
        };
        sheet.write_record(COLUMNS.split_whitespace().map(cell))?;
    }
    Ok(sheet.flush()?)
}

/// Made-up words, of which a few are very common and most are rare, as in real text.
pub struct Words {
    rng: Rng,
    all: Vec<String>,
}

impl Words {
    pub fn new() -> Self {
        let mut rng = Rng::with_seed(1);
        let all = (0..50_000)
            .map(|_| (0..rng.usize(3..10)).map(|_| rng.lowercase()).collect())
            .collect();
        Self { rng, all }
    }

    /// The word of this rank, from 0 for the commonest.
    pub fn ranked(&self, rank: usize) -> &str {
        &self.all[rank]
    }

    fn among(&mut self, commonest: usize, count: usize) -> String {
        let word = |_| self.all[(commonest as f64).powf(self.rng.f64()) as usize - 1].as_str();
        (0..count).map(word).collect::<Vec<_>>().join(" ")
    }

    pub fn phrase(&mut self, count: usize) -> String {
        self.among(self.all.len(), count)
    }
}
