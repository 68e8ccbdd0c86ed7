//! Loads profiles from TOML, either built in or from the user's file.

use std::path::Path;

use super::{dc, marc, toml_file};
use crate::error::{Problem, ProblemKind, Result};
use crate::file_system;
use crate::model::profile::{CITATION, Profile};
use crate::model::text::{closest_match, quoted};

pub const DEFAULT_PROFILE: &str = "ala";
pub const AGGREGATOR_PROFILE: &str = "dpla";

/// The name and TOML text of each built-in profile, apart from the FADGI ones.
const BUILT_IN: [(&str, &str); 6] = [
    (
        DEFAULT_PROFILE,
        include_str!("../../import/profiles/ala.toml"),
    ),
    ("lsu", include_str!("../../import/profiles/lsu.toml")),
    (
        "queensland",
        include_str!("../../import/profiles/queensland.toml"),
    ),
    (
        "minnesota",
        include_str!("../../import/profiles/minnesota.toml"),
    ),
    (
        "vermont",
        include_str!("../../import/profiles/vermont.toml"),
    ),
    (
        AGGREGATOR_PROFILE,
        include_str!("../../import/profiles/dpla.toml"),
    ),
];

const SYNTAX_HINT: &str = "the manual's page on profiles lists what a profile can contain";

pub fn is_built_in(name: &str) -> bool {
    built_in_names().any(|known| known.eq_ignore_ascii_case(name))
}

pub fn built_in_names() -> impl Iterator<Item = String> {
    BUILT_IN
        .iter()
        .map(|(name, _)| (*name).to_owned())
        .chain(Profile::fadgi_profiles().map(|profile| profile.name))
}

/// Loads the built-in profile with this name, or else the file at `path`.
///
/// A profile that has no citation or crosswalks gets those of the default profile.
pub fn load(name: &str, path: &Path) -> Result<Profile> {
    let mut profile = if is_built_in(name) || !file_system::is_file(path)? {
        load_built_in(name)?
    } else {
        load_file(name, path)?
    };
    let default = load_built_in(DEFAULT_PROFILE)?;
    if !profile.texts.iter().any(|text| text.name == CITATION) {
        profile.texts.extend(default.texts);
    }
    profile.inherit_from(Profile {
        dc: default.dc,
        marc: default.marc,
        ..Profile::default()
    });
    Ok(profile)
}

fn load_file(name: &str, path: &Path) -> Result<Profile> {
    let text = toml_file::read(path)?;
    let mut profile: Profile = toml_file::parse(&text, path, SYNTAX_HINT)?;
    if let Some(base_name) = &profile.based_on {
        match load_built_in(base_name) {
            Ok(base) => profile.inherit_from(base),
            Err(error) => return Err(error.into_refusal()?.in_file(path).into()),
        }
    }
    if let Some(message) = first_error_message(&profile) {
        let problem = Problem::new(ProblemKind::BadToml, message);
        return Err(problem.in_file(path).hint(SYNTAX_HINT).into());
    }
    if profile.name.is_empty() {
        profile.name = name.to_owned();
    }
    Ok(profile)
}

/// Describes the first undefined text or invalid crosswalk target in a profile.
fn first_error_message(profile: &Profile) -> Option<String> {
    if let Some(name) = profile.undefined_text() {
        return Some(format!(
            "no [[text]] above its use has the name {}",
            quoted(name)
        ));
    }
    for row in &profile.dc {
        if !dc::is_element(&row.to) {
            return Some(format!("{} is not in Dublin Core", quoted(&row.to)));
        }
    }
    for row in &profile.marc {
        if marc::parse_target(row).is_none() {
            return Some(format!(
                "{} is not a tag and subfield with two indicators, such as 245$a",
                quoted(&row.to)
            ));
        }
    }
    None
}

pub fn load_built_in(name: &str) -> Result<Profile> {
    for (known, text) in BUILT_IN {
        if known.eq_ignore_ascii_case(name) {
            return toml_file::parse(text, Path::new(known), SYNTAX_HINT);
        }
    }
    for profile in Profile::fadgi_profiles() {
        if profile.name.eq_ignore_ascii_case(name) {
            return Ok(profile);
        }
    }
    let hint = match closest_match(name, built_in_names()) {
        Some(similar) => format!("did you mean {similar}?"),
        None => {
            "give ala, lsu, queensland, minnesota, vermont, dpla, one such as fadgi-prints-3, or the \
                 path of a TOML file"
                .to_owned()
        }
    };
    let message = format!("there is no profile {}", quoted(name));
    Err(Problem::new(ProblemKind::UnknownProfile, message)
        .hint(hint)
        .into())
}
