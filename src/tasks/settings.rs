//! Changes a catalog's settings.

use std::path::Path;

use super::report::Report;
use super::write::transaction::{Listing, Writing};
use crate::error::{Error, Result};
use crate::error::{Hint, Remedy};
use crate::formats::profile;
use crate::model::settings::{PROFILE, SETTINGS};
use crate::model::text::{bare, quoted, tidy};
use crate::store::Catalog;
use crate::store::paths::Base;

/// Applies each `KEY=TEXT`. An empty text clears the setting.
pub fn set(writing: &Writing, mut catalog: Catalog, assignments: &[String]) -> Result<Report> {
    let base = Base::new(&catalog.folder());
    writing.batch(&mut catalog, Listing::Always, |batch, _| {
        let mut settings = batch.settings()?;
        for typed in assignments {
            let known = |(name, text)| {
                Some((
                    SETTINGS.iter().find(|(own, _)| bare(own) == bare(name))?.0,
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
                    .and_then(|_| base.store(Path::new(text)))?,
                _ => tidy(text).into_owned(),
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
