//! Changes a catalog's settings.

use std::path::Path;

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Hint, Remedy, Result};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::model::text::{fold_to_alphanumeric, normalize, quoted};
use crate::store::Catalog;
use crate::store::paths::BaseFolder;

/// Applies each `KEY=TEXT`. An empty text clears the setting.
pub fn set(options: &WriteOptions, mut catalog: Catalog, assignments: &[String]) -> Result<Report> {
    let base = BaseFolder::new(&catalog.folder());
    options.run_batch(&mut catalog, ListChanges::Always, |batch, _| {
        let mut settings = batch.settings()?;
        for assignment in assignments {
            let (name, text) = parse_assignment(assignment)?;
            let text = stored_text(name, text, &base)?;
            if text.is_empty() {
                settings.0.remove(name);
            } else {
                settings.0.insert(name.to_owned(), text);
            }
        }
        batch.set_settings(&settings)
    })
}

/// Returns the setting's name and the text. The key's letter case and punctuation are ignored.
fn parse_assignment(assignment: &str) -> Result<(&'static str, &str)> {
    if let Some((key, text)) = assignment.split_once('=') {
        let key = fold_to_alphanumeric(key);
        for (name, _) in SETTINGS.iter() {
            if fold_to_alphanumeric(name) == key {
                return Ok((name, text));
            }
        }
    }
    let message = format!("{} is not a setting", quoted(assignment));
    let hint = Hint::new(
        "write KEY=TEXT, with a key from the list of settings",
        Remedy::Settings { arguments: &[] },
    );
    Err(Error::usage(message, hint))
}

/// Returns the text to store for a setting. A profile file must load, and is stored by its path.
fn stored_text(name: &str, text: &str, base: &BaseFolder) -> Result<String> {
    if name == PROFILE && profile::is_built_in(text) {
        return Ok(text.to_lowercase());
    }
    if name == PROFILE && !text.is_empty() {
        let path = Path::new(text);
        profile::load(text, path)?;
        return base.to_stored_path(path);
    }
    Ok(normalize(text).into_owned())
}
