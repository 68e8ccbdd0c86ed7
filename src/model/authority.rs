//! Authority records: what a term says about a person, a family or an organisation.

use serde::{Deserialize, Serialize};

use super::parse::invalid_input;
use super::text::fold_for_search;
use crate::error::{ProblemKind, Result};

/// The elements whose values may be names with an authority record.
pub const NAME_ELEMENTS: [&str; 3] = ["creator", "contributor", "subject"];

/// The history stores this as JSON, so the field names must not change.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Authority {
    pub kind: AgentKind,
    pub dates: Option<String>,
    pub biography: Option<String>,
    /// At most one URI for each of [`SCHEMES`], in that order.
    pub identifiers: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AgentKind {
    #[default]
    Person,
    Family,
    Organisation,
}

impl AgentKind {
    pub const ALL: [Self; 3] = [Self::Person, Self::Family, Self::Organisation];

    pub fn name(self) -> &'static str {
        match self {
            Self::Person => "person",
            Self::Family => "family",
            Self::Organisation => "organisation",
        }
    }

    /// Returns the type of name in VRA Core.
    pub fn name_type(self) -> &'static str {
        match self {
            Self::Person => "personal",
            Self::Family => "family",
            Self::Organisation => "corporate",
        }
    }

    /// Recognises a family or an organisation by a word that no person's name has.
    pub fn from_wording(name: &str) -> Option<Self> {
        const ORGANISATION_WORDS: &str = "archives association associates bros brothers college commission committee company corp corporation \
            department dept gmbh inc incorporated institute library llc ltd museum publishing society studio studios university";
        let folded = fold_for_search(name.split('(').next().unwrap_or(name));
        if folded.ends_with(" family") || name.contains("(Family") {
            return Some(Self::Family);
        }
        let is_organisation = folded.ends_with(" co")
            || folded
                .split(' ')
                .any(|word| ORGANISATION_WORDS.split(' ').any(|known| known == word));
        is_organisation.then_some(Self::Organisation)
    }

    pub fn parse(text: &str) -> Result<Self> {
        let word = text
            .trim()
            .to_lowercase()
            .replace("organization", "organisation");
        let kind = Self::ALL
            .into_iter()
            .find(|kind| word == kind.name() || word == kind.name_type());
        kind.ok_or_else(|| {
            invalid_input(
                ProblemKind::BadAuthority,
                text,
                "a kind of name",
                "write person, family or organisation",
            )
        })
    }
}

/// A published file of names.
pub struct IdentifierScheme {
    pub name: &'static str,
    pub label: &'static str,
    /// An identifier's URI is this and its number.
    base_uri: &'static str,
    /// The host of its URIs and of its pages.
    host: &'static str,
    /// The letters that may come before the digits.
    prefixes: &'static [&'static str],
    pub example: &'static str,
}

pub const SCHEMES: [IdentifierScheme; 4] = [
    IdentifierScheme {
        name: "lcnaf",
        label: "LCNAF",
        base_uri: "http://id.loc.gov/authorities/names/",
        host: "loc.gov",
        prefixes: &["n", "nb", "no", "nr", "ns"],
        example: "n79021164",
    },
    IdentifierScheme {
        name: "ulan",
        label: "ULAN",
        base_uri: "http://vocab.getty.edu/ulan/",
        host: "getty.edu",
        prefixes: &[""],
        example: "500007674",
    },
    IdentifierScheme {
        name: "viaf",
        label: "VIAF",
        base_uri: "http://viaf.org/viaf/",
        host: "viaf.org",
        prefixes: &[""],
        example: "50566653",
    },
    IdentifierScheme {
        name: "wikidata",
        label: "Wikidata",
        base_uri: "http://www.wikidata.org/entity/",
        host: "wikidata.org",
        prefixes: &["Q"],
        example: "Q7245",
    },
];

impl IdentifierScheme {
    pub fn find(name: &str) -> Option<&'static Self> {
        SCHEMES.iter().find(|scheme| scheme.name == name)
    }

    /// Returns the URI for a number, or for the address of its page.
    fn parse(&self, text: &str) -> Result<String> {
        let compact = text.replace(' ', "");
        let is_other_site = compact.contains('/') && !compact.contains(self.host);
        let path = compact.split('#').next().unwrap_or_default();
        let number = path
            .trim_end_matches('/')
            .trim_end_matches(".html")
            .rsplit(['/', '='])
            .next()
            .unwrap_or_default();
        let letters = number.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &number[letters.len()..];
        match self
            .prefixes
            .iter()
            .find(|prefix| prefix.eq_ignore_ascii_case(letters))
        {
            Some(prefix) if !digits.is_empty() && !is_other_site => {
                Ok(format!("{}{prefix}{digits}", self.base_uri))
            }
            _ => {
                let hint = format!(
                    "write it as {}, or paste the address of its page",
                    self.example
                );
                Err(invalid_input(
                    ProblemKind::BadAuthority,
                    text,
                    &format!("an identifier in {}", self.label),
                    hint,
                ))
            }
        }
    }
}

impl Authority {
    pub fn identifier(&self, scheme: &IdentifierScheme) -> Option<&str> {
        self.identifiers
            .iter()
            .map(String::as_str)
            .find(|uri| uri.starts_with(scheme.base_uri))
    }

    /// Returns the identifier that exports use, after the name of its scheme.
    pub fn main_identifier(&self) -> Option<(&'static str, &str)> {
        SCHEMES
            .iter()
            .find_map(|scheme| Some((scheme.name, self.identifier(scheme)?)))
    }

    /// Returns a property as [`Self::set`] reads it.
    pub fn get(&self, name: &str) -> Option<&str> {
        match name {
            "kind" => Some(self.kind.name()),
            "dates" => self.dates.as_deref(),
            "biography" => self.biography.as_deref(),
            _ => self.identifier(IdentifierScheme::find(name)?),
        }
    }

    /// Sets `kind`, `dates`, `biography` or a scheme's identifier. An empty text clears the last three.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let stated = (!text.is_empty()).then(|| text.to_owned());
        match name {
            "kind" => self.kind = AgentKind::parse(text)?,
            "dates" => self.dates = stated,
            "biography" => self.biography = stated,
            _ => {
                let mut identifiers = Vec::new();
                for scheme in &SCHEMES {
                    if scheme.name != name {
                        identifiers.extend(self.identifier(scheme).map(str::to_owned));
                    } else if !text.is_empty() {
                        identifiers.push(scheme.parse(text)?);
                    }
                }
                self.identifiers = identifiers;
            }
        }
        Ok(())
    }

    /// Takes each property of the other that this one lacks.
    pub fn fill_from(&mut self, other: &Self) {
        self.dates = self.dates.take().or_else(|| other.dates.clone());
        self.biography = self.biography.take().or_else(|| other.biography.clone());
        let identifiers = SCHEMES
            .iter()
            .filter_map(|scheme| self.identifier(scheme).or(other.identifier(scheme)));
        self.identifiers = identifiers.map(str::to_owned).collect();
    }
}

/// The properties that [`Authority::set`] knows, in the order in which they are shown.
pub fn authority_properties() -> impl Iterator<Item = &'static str> {
    ["kind", "dates", "biography"]
        .into_iter()
        .chain(SCHEMES.iter().map(|scheme| scheme.name))
}
