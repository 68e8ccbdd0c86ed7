//! The VRA Core 4 relation types and their reciprocals.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::text::{capitalise, closest_match, fold_to_alphanumeric, quoted};
use crate::error::{Problem, ProblemKind};

/// Each type with its reciprocal. A link is stored once, under the first name of its pair.
pub const RELATION_PAIRS: [[&str; 2]; 25] = [
    ["imageOf", "imageIs"],
    ["derivedFrom", "sourceFor"],
    ["relatedTo", "relatedTo"],
    ["partOf", "largerContextFor"],
    ["formerlyPartOf", "formerlyLargerContextFor"],
    ["componentOf", "componentIs"],
    ["depicts", "depictedIn"],
    ["preparatoryFor", "basedOn"],
    ["studyFor", "studyIs"],
    ["cartoonFor", "cartoonIs"],
    ["modelFor", "modelIs"],
    ["planFor", "planIs"],
    ["counterProofFor", "counterProofIs"],
    ["printingPlateFor", "printingPlateIs"],
    ["reliefFor", "impressionIs"],
    ["prototypeFor", "prototypeIs"],
    ["designedFor", "contextIs"],
    ["exhibitedAt", "venueFor"],
    ["copyAfter", "copyIs"],
    ["facsimileOf", "facsimileIs"],
    ["replicaOf", "replicaIs"],
    ["versionOf", "versionIs"],
    ["mateOf", "mateOf"],
    ["partnerInSetWith", "partnerInSetWith"],
    ["pendantOf", "pendantOf"],
];

/// The ALA paper's names, and a misspelling that one official schema has.
const ALIASES: [(&str, &str); 3] = [
    ("documentfor", "imageOf"),
    ("hasdocument", "imageIs"),
    ("prepatoryfor", "preparatoryFor"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationType {
    /// An index into [`RELATION_PAIRS`].
    pair: u8,
    /// Whether this is the second type of the pair.
    reversed: bool,
}

impl RelationType {
    pub const IMAGE_OF: Self = Self {
        pair: 0,
        reversed: false,
    };
    pub const DERIVED_FROM: Self = Self {
        pair: 1,
        reversed: false,
    };
    pub const RELATED_TO: Self = Self {
        pair: 2,
        reversed: false,
    };
    pub const PART_OF: Self = Self {
        pair: 3,
        reversed: false,
    };
    pub const DEPICTS: Self = Self {
        pair: 6,
        reversed: false,
    };

    /// Parses a type in any spelling, such as `partOf`, `part of`, `PART_OF` or `Document for`.
    pub fn parse(text: &str) -> Option<Self> {
        let folded = fold_to_alphanumeric(text);
        let name = match ALIASES.iter().find(|(alias, _)| *alias == folded) {
            Some((_, name)) => *name,
            None => folded.as_str(),
        };
        let index = RELATION_PAIRS
            .as_flattened()
            .iter()
            .position(|known| known.eq_ignore_ascii_case(name))?;
        Some(Self {
            pair: (index / 2) as u8,
            reversed: index % 2 == 1,
        })
    }

    pub fn unknown_problem(text: &str) -> Problem {
        let hint = match closest_match(text, RELATION_PAIRS.as_flattened()) {
            Some(name) => format!("did you mean \"{name}\"?"),
            None => "use a type such as \"Document for\", partOf, depicts or relatedTo".into(),
        };
        Problem::new(
            ProblemKind::UnknownRelation,
            format!("{} is not a relation type", quoted(text)),
        )
        .hint(hint)
    }

    pub fn name(self) -> &'static str {
        RELATION_PAIRS[usize::from(self.pair)][usize::from(self.reversed)]
    }

    /// Returns the name for display, such as `Part of` for `partOf`.
    pub fn label(self) -> String {
        let mut words = String::new();
        for c in self.name().chars() {
            if c.is_ascii_uppercase() {
                words.push(' ');
            }
            words.push(c.to_ascii_lowercase());
        }
        capitalise(&words)
    }

    pub fn is_symmetric(self) -> bool {
        let [forward, back] = RELATION_PAIRS[usize::from(self.pair)];
        forward == back
    }

    pub fn is_reversed(self) -> bool {
        self.reversed
    }

    pub fn reciprocal(self) -> Self {
        Self {
            reversed: !self.reversed && !self.is_symmetric(),
            ..self
        }
    }
}

impl fmt::Display for RelationType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for RelationType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for RelationType {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::parse(&name).ok_or_else(|| de::Error::custom(Self::unknown_problem(&name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_46_types_are_the_reciprocal_of_their_reciprocal() {
        let mut names = RELATION_PAIRS.as_flattened().to_vec();
        names.dedup();
        assert_eq!(names.len(), 46);
        for name in names {
            let parsed = RelationType::parse(name).unwrap();
            assert_eq!(parsed.reciprocal().reciprocal().name(), name);
        }
    }

    #[test]
    fn the_papers_names_are_image_links() {
        assert_eq!(
            RelationType::parse("Document for"),
            Some(RelationType::IMAGE_OF)
        );
        assert_eq!(
            RelationType::parse("HAS DOCUMENT"),
            Some(RelationType::IMAGE_OF.reciprocal())
        );
    }
}
