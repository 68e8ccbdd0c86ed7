//! Profiles as TOML: those that are built in, and a user's own.

use std::path::Path;

use super::{dc, marc, toml_file};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::file_system;
use crate::model::profile::{CITATION, Profile};
use crate::model::text::{closest_match, quoted};

pub const DEFAULT_PROFILE: &str = "ala";

const BUILT_IN: [(&str, &str); 5] = [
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
];

const HINT: &str = "the manual's page on profiles lists what one can say";

pub fn is_built_in(name: &str) -> bool {
    built_in_names().any(|own| own.eq_ignore_ascii_case(name))
}

pub fn built_in_names() -> impl Iterator<Item = String> {
    BUILT_IN
        .iter()
        .map(|(name, _)| (*name).to_owned())
        .chain(Profile::fadgi_profiles().map(|profile| profile.name))
}

/// The built-in profile with this name, or else the file at `path`. Every profile can cite a record
/// and has crosswalks, if only the default's.
pub fn load(name: &str, path: &Path) -> Result<Profile> {
    let mut profile = if is_built_in(name) || !file_system::is_file(path)? {
        built_in(name)?
    } else {
        own(name, path)?
    };
    let Profile {
        texts, dc, marc, ..
    } = built_in(DEFAULT_PROFILE)?;
    if !profile.texts.iter().any(|text| text.name == CITATION) {
        profile.texts.extend(texts);
    }
    profile.inherit_from(Profile {
        dc,
        marc,
        ..Profile::default()
    });
    Ok(profile)
}

fn own(name: &str, path: &Path) -> Result<Profile> {
    let mut profile: Profile = toml_file::parse(&toml_file::read(path)?, path, HINT)?;
    if let Some(base) = &profile.based_on {
        profile.inherit_from(built_in(base).map_err(|error| {
            error
                .into_refusal()
                .map_or_else(|other| other, |problem| problem.in_file(path).into())
        })?);
    }
    let undefined = profile
        .undefined_text()
        .map(|text| format!("no [[text]] above its use has the name {}", quoted(text)));
    let dc = profile
        .dc
        .iter()
        .find(|row| !dc::is_element(&row.to))
        .map(|row| format!("{} is not in Dublin Core", quoted(&row.to)));
    let marc = profile
        .marc
        .iter()
        .find(|row| marc::parse_target(row).is_none())
        .map(|row| {
            format!(
                "{} is not a tag and subfield with two indicators, such as 245$a",
                quoted(&row.to)
            )
        });
    if let Some(fault) = undefined.or(dc).or(marc) {
        return Err(Problem::new(ProblemKind::BadToml, fault)
            .in_file(path)
            .hint(HINT)
            .into());
    }
    Ok(Profile {
        name: if profile.name.is_empty() {
            name.to_owned()
        } else {
            profile.name
        },
        ..profile
    })
}

fn built_in(name: &str) -> Result<Profile> {
    if let Some((name, text)) = BUILT_IN
        .iter()
        .find(|(own, _)| own.eq_ignore_ascii_case(name))
    {
        return toml_file::parse(text, Path::new(name), HINT);
    }
    Profile::fadgi_profiles().find(|profile| profile.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let hint = closest_match(name, built_in_names()).map_or_else(
            || {
                "give ala, lsu, queensland, minnesota, vermont, one such as fadgi-prints-3, or the path of a TOML file"
                    .into()
            },
            |near| format!("did you mean {near}?"),
        );
        Problem::new(ProblemKind::UnknownProfile, format!("there is no profile {}", quoted(name))).hint(hint).into()
    })
}
