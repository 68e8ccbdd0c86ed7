//! Changes a catalog's settings.

use std::path::Path;

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Result};
use crate::error::{Hint, Remedy};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::model::text::{fold_to_alphanumeric, normalize, quoted};
use crate::store::Catalog;
use crate::store::paths::BaseFolder;

/// Applies each `KEY=TEXT`. An empty text clears the setting.
pub fn set(writing: &WriteOptions, mut catalog: Catalog, assignments: &[String]) -> Result<Report> {
    let base = BaseFolder::new(&catalog.folder());
    writing.run_batch(&mut catalog, ListChanges::Always, |batch, _| {
        let mut settings = batch.settings()?;
        for typed in assignments {
            let known = |(name, text)| {
                Some((
                    SETTINGS
                        .iter()
                        .find(|(own, _)| fold_to_alphanumeric(own) == fold_to_alphanumeric(name))?
                        .0,
                    text,
                ))
            };
            let Some((name, text)) = typed.split_once('=').and_then(known) else {
                let hint = Hint::new(
                    "write KEY=TEXT, with a key from the list of settings",
                    Remedy::Settings { arguments: &[] },
                );
                return Err(Error::usage(
                    format!("{} is not a setting", quoted(typed)),
                    hint,
                ));
            };
            let text = match name {
                PROFILE if profile::is_built_in(text) => text.to_lowercase(),
                PROFILE if !text.is_empty() => profile::load(text, Path::new(text))
                    .and_then(|_| base.to_stored_path(Path::new(text)))?,
                _ => normalize(text).into_owned(),
            };
            if text.is_empty() {
                settings.0.remove(name)
            } else {
                settings.0.insert(name.to_owned(), text)
            };
        }
        batch.set_settings(&settings)
    })
}
