//! Keeps column maps in the catalog by name, for sheets that come back with the same headings.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::input::ImportFile;
use crate::formats::sheet::SheetReader;
use crate::formats::sheet::mapping::MapFile;
use crate::formats::sheet::table::FormatOverrides;
use crate::model::settings::{SAVED_MAP_PREFIX, Settings};
use crate::model::text::{fold_case, normalize, one_line, quoted};
use crate::store::Catalog;
use std::path::Path;

/// Returns the name and the text of each saved map.
fn texts(settings: &Settings) -> impl Iterator<Item = (&str, &str)> {
    settings
        .0
        .iter()
        .filter_map(|(key, text)| Some((key.strip_prefix(SAVED_MAP_PREFIX)?, text.as_str())))
}

pub fn names(settings: &Settings) -> Vec<String> {
    texts(settings).map(|(name, _)| name.to_owned()).collect()
}

pub fn load(settings: &Settings, name: &str) -> Result<Option<MapFile>> {
    let Some((name, text)) = texts(settings).find(|(saved, _)| fold_case(saved) == fold_case(name))
    else {
        return Ok(None);
    };
    let mut map = MapFile::parse(text, name)?;
    map.is_watched = true;
    Ok(Some(map))
}

/// Returns the name of the first saved map that was made for exactly this sheet's headings.
pub fn find_for_sheet(settings: &Settings, sheet: &SheetReader) -> Option<String> {
    let fits = |name: &String| matches!(load(settings, name), Ok(Some(map)) if map.has_exactly(&sheet.mapping.column_names));
    names(settings).into_iter().find(fits)
}

/// Returns the map to save for a sheet: the columns that the user has corrected. The others are left
/// to be guessed again, since the next sheet may have a restriction or a shelf where this one has none.
pub fn corrections(
    sheet: &SheetReader,
    path: &Path,
    overrides: &FormatOverrides,
) -> Result<String> {
    match ImportFile::open(path, overrides, None, &[])? {
        ImportFile::Sheet(guessed) => Ok(sheet.mapping.corrections_to_toml(&guessed.mapping)),
        ImportFile::Xml(_) => Ok(String::new()),
    }
}

/// Saves the map in place of any other with that name. Without a map, only removes that one.
pub fn save(options: &WriteOptions, name: &str, map_text: Option<&str>) -> Result<Report> {
    let name = one_line(&normalize(name));
    if name.is_empty() {
        let problem = Problem::new(ProblemKind::BadSetting, "the map has no name");
        return Err(problem
            .hint("name it for the sheets that it fits, such as Negatives register")
            .into());
    }
    let mut catalog = Catalog::open_or_create(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, _| {
        let mut settings = batch.settings()?;
        let key = format!("{SAVED_MAP_PREFIX}{name}");
        let count_before = settings.0.len();
        settings
            .0
            .retain(|other, _| fold_case(other) != fold_case(&key));
        if let Some(text) = map_text {
            let lines: Vec<&str> = text
                .lines()
                .filter(|line| !line.is_empty() && !line.starts_with('#'))
                .collect();
            settings.0.insert(key, lines.join("\n"));
        } else if settings.0.len() == count_before {
            let problem = Problem::new(
                ProblemKind::NotFound,
                format!("no map is saved as {}", quoted(&name)),
            );
            return Err(problem.hint("check the name").into());
        }
        batch.set_settings(&settings)
    })
}
