//! Texts with placeholders, as profiles write them: `{title|id}[, Box {box:pad}].`
//!
//! A placeholder takes the first of its names that has a text. A part in square brackets is left out
//! if a placeholder in it has none; outside them, the whole template then gives nothing.

use serde::Deserialize;

use super::container::{BOX, FOLDER};
use super::file::PreviewSize;
use super::location::CODED_LEVELS;
use super::selector::Selector;
use super::settings::SETTINGS;
use crate::error::Result;

/// Something about a record that a profile can name.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Placeholder {
    Id,
    /// The id, unless the program made it.
    OwnId,
    Uuid,
    Code,
    Level,
    File,
    /// The codes of the collections that it is in.
    Path,
    /// The label of the container of this type that holds the original, or else all its containers.
    Container(Option<String>),
    Field(Selector),
    /// Work, Image or Collection.
    RecordType,
    /// The ids of the records that it is linked to.
    Relation,
    /// Its Work, or else its collection: by the id that staff gave, or else by title or path.
    ContainingRecord,
    /// The media type of its scan.
    Mime,
    /// The web address of its scan at one size.
    Address(PreviewSize),
    /// The days on which the record was made and last changed.
    Created,
    Modified,
    Setting(String),
    YearsAgo(i16),
    /// The same of a collection above it.
    Above(Ancestor, Box<Placeholder>),
    /// One of the profile's own texts.
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ancestor {
    Top,
    Level(&'static str),
    /// The record itself, or else the nearest collection that has it.
    Nearest,
}

impl TryFrom<String> for Placeholder {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let level = |name: &str| {
            CODED_LEVELS
                .into_iter()
                .find(|level| *level == name)
                .map(Ancestor::Level)
        };
        let unknown = || format!("\"{text}\" is not a field, a setting or text.NAME");
        let above = |above, name: &str| {
            Ok(Self::Above(
                above,
                Box::new(Self::try_from(name.to_owned())?),
            ))
        };
        if SETTINGS.iter().any(|(name, _)| *name == text) {
            return Ok(Self::Setting(text));
        }
        match text.split_once('.').unwrap_or((&text, "")) {
            ("id", "") => Ok(Self::Id),
            ("own_id", "") => Ok(Self::OwnId),
            ("uuid", "") => Ok(Self::Uuid),
            ("code", "") => Ok(Self::Code),
            ("level", "") => Ok(Self::Level),
            ("file", "") => Ok(Self::File),
            ("path", "") => Ok(Self::Path),
            ("record_type", "") => Ok(Self::RecordType),
            ("relation", "") => Ok(Self::Relation),
            ("whole", "") => Ok(Self::ContainingRecord),
            ("mime", "") => Ok(Self::Mime),
            ("created", "") => Ok(Self::Created),
            ("modified", "") => Ok(Self::Modified),
            ("address", size) => PreviewSize::ALL
                .into_iter()
                .find(|own| own.name() == size)
                .map(Self::Address)
                .ok_or_else(unknown),
            ("container", "") => Ok(Self::Container(None)),
            (kind @ (BOX | FOLDER), "") | ("container", kind) => {
                Ok(Self::Container(Some(kind.to_owned())))
            }
            ("years_ago", years) => years.parse().map(Self::YearsAgo).map_err(|_| unknown()),
            ("text", name) => Ok(Self::Text(name.to_owned())),
            ("collection", name) => above(Ancestor::Top, name),
            ("nearest", name) => above(Ancestor::Nearest, name),
            (first, name) => match level(first) {
                Some(level) => above(level, if name.is_empty() { "code" } else { name }),
                None => Selector::parse(&text).map(Self::Field).ok_or_else(unknown),
            },
        }
    }
}

impl Placeholder {
    /// What a finding calls it, which is also the column that sets it.
    pub fn column(&self) -> String {
        match self {
            Self::Id | Self::OwnId => "id".to_owned(),
            Self::Uuid => "uuid".to_owned(),
            Self::Code => "code".to_owned(),
            Self::Level => "level".to_owned(),
            Self::File => "file".to_owned(),
            Self::RecordType => "kind".to_owned(),
            Self::Relation => "relation".to_owned(),
            Self::Mime | Self::Address(_) => "file".to_owned(),
            Self::Created | Self::Modified => "revision".to_owned(),
            Self::Path | Self::ContainingRecord => "parent".to_owned(),
            Self::Container(kind) => kind.clone().unwrap_or_else(|| BOX.to_owned()),
            Self::Field(selector) => selector.to_string(),
            Self::YearsAgo(years) => format!("years_ago.{years}"),
            Self::Above(Ancestor::Level(level), name) if **name == Self::Code => {
                (*level).to_owned()
            }
            Self::Above(_, name) => name.column(),
            Self::Setting(name) | Self::Text(name) => name.clone(),
        }
    }
}

/// How a placeholder's text is to be written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlaceholderStyle {
    Plain,
    /// With as many digits as the collection's highest such number, so that titles sort.
    Pad,
    /// A date in words, as in a title: `probably 1929`, `1856 January-May`.
    DateInWords,
    /// Every value, with semicolons between.
    AllValues,
    /// Without spaces or underscores, as an identifier.
    NoSpaces,
    /// Without a final full stop.
    NoFullStop,
}

#[derive(Clone, Debug)]
enum TemplateSegment {
    Text(String),
    Placeholder(Vec<Placeholder>, PlaceholderStyle),
    Optional(Template),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Template(Vec<TemplateSegment>);

impl TryFrom<String> for Template {
    type Error = String;

    /// A doubled bracket or brace stands for itself.
    fn try_from(text: String) -> Result<Self, String> {
        let (mut outer, mut pieces) = (None, Vec::new());
        let mut rest = text.as_str();
        while let Some(at) = rest.find(['{', '[', ']']) {
            let (mark, after) = rest[at..].split_at(1);
            pieces.push(TemplateSegment::Text(rest[..at].to_owned()));
            rest = after;
            match (mark, outer.take()) {
                (_, open) if after.starts_with(mark) && (mark != "]" || open.is_none()) => {
                    pieces.push(TemplateSegment::Text(mark.to_owned()));
                    (outer, rest) = (open, &after[1..]);
                }
                ("{", open) => {
                    let (slot, after) = after.split_once('}').ok_or("a { is never closed")?;
                    pieces.push(parse_slot(slot)?);
                    (outer, rest) = (open, after);
                }
                ("[", None) => outer = Some(std::mem::take(&mut pieces)),
                ("]", Some(before)) => {
                    let optional =
                        TemplateSegment::Optional(Self(std::mem::replace(&mut pieces, before)));
                    pieces.push(optional);
                }
                _ => {
                    return Err(
                        "square brackets must pair, and cannot nest; double one to print it".into(),
                    );
                }
            }
        }
        pieces.push(TemplateSegment::Text(rest.to_owned()));
        if outer.is_some() {
            Err("a [ is never closed".into())
        } else {
            Ok(Self(pieces))
        }
    }
}

fn parse_slot(slot: &str) -> Result<TemplateSegment, String> {
    let (names, style) = match slot.rsplit_once(':') {
        None => (slot, PlaceholderStyle::Plain),
        Some((names, "pad")) => (names, PlaceholderStyle::Pad),
        Some((names, "words")) => (names, PlaceholderStyle::DateInWords),
        Some((names, "all")) => (names, PlaceholderStyle::AllValues),
        Some((names, "joined")) => (names, PlaceholderStyle::NoSpaces),
        Some((names, "open")) => (names, PlaceholderStyle::NoFullStop),
        Some((_, other)) => {
            return Err(format!(
                "\"{other}\" is not pad, words, all, joined or open"
            ));
        }
    };
    let names = names
        .split('|')
        .map(|name| Placeholder::try_from(name.trim().to_owned()));
    Ok(TemplateSegment::Placeholder(
        names.collect::<Result<_, _>>()?,
        style,
    ))
}

impl Template {
    pub fn placeholders(&self) -> Vec<&Placeholder> {
        let names = self.0.iter().flat_map(|piece| match piece {
            TemplateSegment::Text(_) => Vec::new(),
            TemplateSegment::Placeholder(names, _) => names.iter().collect(),
            TemplateSegment::Optional(inner) => inner.placeholders(),
        });
        names.collect()
    }

    pub fn render(
        &self,
        look_up: &dyn Fn(&Placeholder, PlaceholderStyle) -> Result<Option<String>>,
    ) -> Result<Option<String>> {
        let mut filled = String::new();
        for piece in &self.0 {
            let text = match piece {
                TemplateSegment::Text(text) => text.clone(),
                TemplateSegment::Optional(inner) => inner.render(look_up)?.unwrap_or_default(),
                TemplateSegment::Placeholder(names, style) => match names
                    .iter()
                    .find_map(|name| look_up(name, *style).transpose())
                {
                    Some(text) if *style == PlaceholderStyle::NoSpaces => {
                        text?.replace([' ', '_'], "")
                    }
                    Some(text) => text?
                        .trim_end_matches(|c| {
                            matches!(c, ',' | ' ')
                                || (c == '.' && *style == PlaceholderStyle::NoFullStop)
                        })
                        .to_owned(),
                    None => return Ok(None),
                },
            };
            if matches!(piece, TemplateSegment::Placeholder(..)) {
                filled.push_str(&text)
            } else {
                push_wording(&mut filled, &text)
            }
        }
        Ok(Some(filled))
    }
}

/// Adds a template's own words, less a mark that would be doubled: after "Baton Rouge, La.", or where a part was left out.
fn push_wording(filled: &mut String, mut text: &str) {
    if filled.ends_with(". ") || filled.ends_with(", ") {
        text = text.strip_prefix(", ").unwrap_or(text);
    }
    if text.starts_with('.') && !filled.is_empty() {
        filled.truncate(filled.trim_end_matches([',', ' ']).len());
        text = &text[usize::from(filled.ends_with(['.', '?', '!']))..];
    }
    filled.push_str(text);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fill(template: &str) -> Option<String> {
        let look_up =
            |name: &Placeholder, _| Ok((*name == Placeholder::Id).then(|| "La.".to_owned()));
        Template::try_from(template.to_owned())
            .unwrap()
            .render(&look_up)
            .unwrap()
    }

    #[test]
    fn what_is_not_known_is_left_out_and_never_invented() {
        assert_eq!(fill("[[x]] {title|id}[, Box {box}].").unwrap(), "[x] La.");
        assert_eq!(
            fill("{id}. [{title}][, {id}]. [{id}, ][{title}].").unwrap(),
            "La. La. La."
        );
        assert_eq!(fill("{id}, Box {box}"), None);
    }

    #[test]
    fn a_slip_in_a_template_is_refused() {
        for template in ["{titel}", "{title", "[a [b]]", "[a", "{box:padded}"] {
            assert!(
                Template::try_from(template.to_owned()).is_err(),
                "{template}"
            );
        }
    }
}
