//! Changes a catalog's settings.

use std::path::Path;

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::profile;
use crate::model::country::is_country_code;
use crate::model::settings::{PROFILE, REVIEW, SETTINGS, Settings};
use crate::model::text::{fold_to_alphanumeric, format_count, normalize, quoted};
use crate::pages::site::components::is_http_url;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;

/// Applies each `KEY=TEXT`. An empty text clears the setting.
pub fn set(options: &WriteOptions, catalog: Catalog, assignments: &[String]) -> Result<Report> {
    set_unless_changed(options, catalog, assignments, None)
}

/// Like [`set`], but refuses to overwrite a setting that is no longer as it was in `expected`.
pub fn set_unless_changed(
    options: &WriteOptions,
    mut catalog: Catalog,
    assignments: &[String],
    expected: Option<&Settings>,
) -> Result<Report> {
    let base = BaseFolder::new(&catalog.folder());
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let mut settings = batch.settings()?;
        for assignment in assignments {
            let (name, text) = parse_assignment(assignment)?;
            let text = stored_text(name, text, &base)?;
            let current = settings.get(name).unwrap_or_default();
            if let Some(expected) = expected
                && current != text
                && settings.get(name) != expected.get(name)
            {
                let message = format!(
                    "someone has changed this to {} since you opened the page",
                    quoted(current)
                );
                let problem = Problem::new(ProblemKind::Conflict, message)
                    .in_column(name)
                    .hint("save again to replace it with yours");
                return Err(problem.into());
            }
            if text.is_empty() {
                settings.0.remove(name);
            } else {
                settings.0.insert(name.to_owned(), text);
            }
        }
        if batch.is_review_on()?
            && !settings.is_review_on()
            && let count @ 1.. = batch.count_unapproved()?
        {
            report.warn(unapproved_warning(count));
        }
        batch.set_settings(&settings)
    })
}

fn unapproved_warning(count: u64) -> Problem {
    let message = format!(
        "{} not yet approved will not be public",
        format_count(count, "record")
    );
    let query = "-review.status:approved".to_owned();
    Problem::new(ProblemKind::NotYetPublic, message).hint(Hint::new(
        "approve or delete them",
        Remedy::Search { query },
    ))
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
    if name == REVIEW || (name == PROFILE && profile::is_built_in(text)) {
        check_format(name, &text.to_lowercase())?;
        return Ok(text.to_lowercase());
    }
    if name == PROFILE && !text.is_empty() {
        let path = Path::new(text);
        profile::load(text, path)?;
        return base.to_stored_path(path);
    }
    let text = normalize(text).into_owned();
    if !text.is_empty() {
        check_format(name, &text)?;
    }
    Ok(text)
}

fn check_format(name: &str, text: &str) -> Result<()> {
    let (is_valid, expected, example) = match name {
        REVIEW => (matches!(text, "on" | "off" | ""), "on or off", "review=on"),
        "base_url" => (
            is_http_url(text) && !text.contains(['?', '#']),
            "the web address of a folder",
            "https://example.org/archive",
        ),
        "repository.url" | "repository.ordering" => (
            is_http_url(text),
            "a web address",
            "https://example.org/archive",
        ),
        "repository.email" => (
            text.split_once('@')
                .is_some_and(|(user, host)| !user.is_empty() && host.contains('.')),
            "an email address",
            "archives@example.org",
        ),
        "repository.country" => (
            is_country_code(text),
            "a two-letter country code",
            "US, GB or DE",
        ),
        _ => return Ok(()),
    };
    if is_valid {
        return Ok(());
    }
    let problem = Problem::new(
        ProblemKind::BadSetting,
        format!("{} is not {expected}", quoted(text)),
    )
    .in_column(name)
    .hint(format!("write it in the form {example}"));
    Err(problem.into())
}
