//! A catalog's settings, and the profile that they name.

use std::path::Path;

use super::paths::Base;
use super::report::Report;
use super::writing::{Listing, Writing};
use crate::error::{Error, Problem, Result};
use crate::formats::toml_file;
use crate::model::profile::Profile;
use crate::model::settings::{NAMES, PROFILE};
use crate::model::text::{nearest, quoted};
use crate::store::{Catalog, Reader};

/// The profile that the user names, or else the catalog's own.
pub fn profile(reader: &Reader, base: &Base, named: Option<&str>) -> Result<Profile> {
    match (named, reader.settings()?.0.get(PROFILE)) {
        (Some(name), _) => load(name, Path::new(name)),
        (None, Some(name)) => load(name, &base.resolve(name)),
        (None, None) => Ok(Profile::default()),
    }
}

/// The built-in profile with this name, or else the file at `path`.
fn load(name: &str, path: &Path) -> Result<Profile> {
    if let Some(profile) = Profile::built_in().find(|profile| profile.name.eq_ignore_ascii_case(name)) {
        return Ok(profile);
    }
    if !path.is_file() {
        let near =
            nearest(name, Profile::built_in().map(|profile| profile.name)).map(|near| format!("did you mean {near}?"));
        let hint = near
            .unwrap_or_else(|| "give a built-in one, such as fadgi-prints-3, or the path of a TOML file".to_owned());
        return Err(Problem::new("unknown-profile", format!("there is no profile {}", quoted(name))).hint(hint).into());
    }
    let profile: Profile =
        toml_file::parse(&toml_file::read(path)?, path, "a profile has [scans], then min_ppi = 300 and min_bits = 8")?;
    Ok(Profile { name: if profile.name.is_empty() { name.to_owned() } else { profile.name }, ..profile })
}

/// Applies each `KEY=TEXT`. An empty text clears the setting.
pub fn set(writing: &Writing, mut catalog: Catalog, assignments: &[String]) -> Result<Report> {
    let base = Base::new(&catalog.folder());
    writing.batch(&mut catalog, Listing::Always, |batch, _| {
        let mut settings = batch.settings()?;
        for typed in assignments {
            match typed.split_once('=').filter(|(name, _)| NAMES.contains(name)) {
                Some((name, "")) => _ = settings.0.remove(name),
                Some((name, text)) => {
                    load(text, Path::new(text))?;
                    let text =
                        if Path::new(text).is_file() { base.store(Path::new(text))? } else { text.to_lowercase() };
                    settings.0.insert(name.to_owned(), text);
                }
                None => {
                    return Err(Error::usage(
                        format!("{} is not a setting", quoted(typed)),
                        format!("write KEY=TEXT, where KEY is {}", NAMES.join(" or ")),
                    ));
                }
            }
        }
        batch.set_settings(&settings)
    })
}
