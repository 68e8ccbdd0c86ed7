//! The broad type of an object, as aggregators and MODS want it, from the words in its `type`.

use super::text::fold_case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResourceType {
    Image,
    Text,
    Sound,
    MovingImage,
    PhysicalObject,
}

/// The words for each type, in the singular. A type that comes earlier is preferred.
const WORDS: [(ResourceType, &[&str]); 5] = [
    (
        ResourceType::MovingImage,
        &["movingimage", "moving", "video", "motion"],
    ),
    (ResourceType::Sound, &["sound", "audio"]),
    (
        ResourceType::Image,
        &[
            "image",
            "stillimage",
            "photograph",
            "photo",
            "negative",
            "slide",
            "transparency",
            "transparencies",
            "print",
            "drawing",
            "painting",
            "poster",
            "postcard",
            "map",
            "plan",
            "stereograph",
            "daguerreotype",
            "lithograph",
            "engraving",
            "illustration",
        ],
    ),
    (
        ResourceType::Text,
        &[
            "text",
            "letter",
            "correspondence",
            "manuscript",
            "typescript",
            "document",
            "book",
            "pamphlet",
            "newspaper",
            "clipping",
            "periodical",
            "report",
            "minute",
            "diary",
            "diaries",
            "ledger",
            "memorandum",
            "telegram",
        ],
    ),
    (
        ResourceType::PhysicalObject,
        &[
            "physicalobject",
            "object",
            "artifact",
            "artefact",
            "realia",
            "sculpture",
        ],
    ),
];

impl ResourceType {
    pub fn from_type_text(text: &str) -> Option<Self> {
        let folded = fold_case(text);
        let words: Vec<&str> = folded.split(|c: char| !c.is_alphabetic()).collect();
        let is_mentioned = |known: &&str| {
            words
                .iter()
                .any(|word| word == known || word.strip_suffix('s') == Some(known))
        };
        let (resource_type, _) = WORDS
            .iter()
            .find(|(_, known)| known.iter().any(is_mentioned))?;
        Some(*resource_type)
    }

    /// Returns the term of the DCMI Type Vocabulary.
    pub fn dcmi_term(self) -> &'static str {
        match self {
            Self::Image => "Image",
            Self::Text => "Text",
            Self::Sound => "Sound",
            Self::MovingImage => "MovingImage",
            Self::PhysicalObject => "PhysicalObject",
        }
    }

    /// Returns the value of `typeOfResource`.
    pub fn mods_term(self) -> &'static str {
        match self {
            Self::Image => "still image",
            Self::Text => "text",
            Self::Sound => "sound recording",
            Self::MovingImage => "moving image",
            Self::PhysicalObject => "three dimensional object",
        }
    }
}
