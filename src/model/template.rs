//! Parses and renders a profile's templates, such as `{title|id}[, Box {box:pad}].`
//!
//! A placeholder is filled from the first of its names that has a value. If a placeholder has no
//! value, the part in square brackets around it is omitted. If it is outside any brackets, the
//! entire template renders as nothing.

use serde::Deserialize;

use super::container::{BOX, FOLDER};
use super::file::PreviewSize;
use super::location::CODED_LEVELS;
use super::selector::Selector;
use super::settings::SETTINGS;
use crate::error::Result;

/// A piece of information about a record that a profile can refer to.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum Placeholder {
    Id,
    /// The id, unless the program generated it.
    OwnId,
    Uuid,
    Code,
    Level,
    File,
    /// The codes of the collections that the record is in.
    Path,
    /// The label of the original's container of this type. With no type, all its containers.
    Container(Option<String>),
    Field(Selector),
    /// Work, Image or Collection.
    RecordType,
    /// The ids of the linked records.
    Relation,
    /// The record's Work, or else its collection. It is named by its id if staff chose one, or else
    /// by its title or path.
    ContainingRecord,
    /// The media type of the scan.
    Mime,
    /// The media type of the record's own file.
    OwnMime,
    /// The rights that are about use, as opposed to access.
    TermsOfUse,
    /// The URI of a standard rights statement or licence, of the record or its first scan.
    RightsUri,
    /// The term of the DCMI Type Vocabulary that fits the record's type.
    DcmiType,
    /// The URL of the scan at one size.
    Address(PreviewSize),
    /// The day on which the record was created.
    Created,
    /// The day on which the record was last changed.
    Modified,
    Setting(String),
    YearsAgo(i16),
    /// A placeholder that is filled from a collection above the record.
    Above(Ancestor, Box<Placeholder>),
    /// One of the profile's own texts.
    Text(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ancestor {
    Top,
    Level(&'static str),
    /// The record itself, or else the nearest collection that has a value.
    Nearest,
}

impl TryFrom<String> for Placeholder {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let unknown = || format!("\"{text}\" is not a field, a setting or text.NAME");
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
            ("own_mime", "") => Ok(Self::OwnMime),
            ("terms_of_use", "") => Ok(Self::TermsOfUse),
            ("rights_uri", "") => Ok(Self::RightsUri),
            ("dcmi_type", "") => Ok(Self::DcmiType),
            ("created", "") => Ok(Self::Created),
            ("modified", "") => Ok(Self::Modified),
            ("address", size) => PreviewSize::ALL
                .into_iter()
                .find(|known| known.name() == size)
                .map(Self::Address)
                .ok_or_else(unknown),
            ("container", "") => Ok(Self::Container(None)),
            (kind @ (BOX | FOLDER), "") | ("container", kind) => {
                Ok(Self::Container(Some(kind.to_owned())))
            }
            ("years_ago", years) => years.parse().map(Self::YearsAgo).map_err(|_| unknown()),
            ("text", name) => Ok(Self::Text(name.to_owned())),
            ("collection", name) => Self::above(Ancestor::Top, name),
            ("nearest", name) => Self::above(Ancestor::Nearest, name),
            (prefix, name) => match CODED_LEVELS.into_iter().find(|level| *level == prefix) {
                Some(level) => {
                    let name = if name.is_empty() { "code" } else { name };
                    Self::above(Ancestor::Level(level), name)
                }
                None => Selector::parse(&text).map(Self::Field).ok_or_else(unknown),
            },
        }
    }
}

impl Placeholder {
    fn above(ancestor: Ancestor, name: &str) -> Result<Self, String> {
        let placeholder = Self::try_from(name.to_owned())?;
        Ok(Self::Above(ancestor, Box::new(placeholder)))
    }

    /// Returns the name of the column that sets this value. Findings use the same name.
    pub fn column(&self) -> String {
        match self {
            Self::Id | Self::OwnId => "id".to_owned(),
            Self::Uuid => "uuid".to_owned(),
            Self::Code => "code".to_owned(),
            Self::Level => "level".to_owned(),
            Self::File => "file".to_owned(),
            Self::RecordType => "kind".to_owned(),
            Self::Relation => "relation".to_owned(),
            Self::Mime | Self::OwnMime | Self::Address(_) => "file".to_owned(),
            Self::TermsOfUse => "rights.use".to_owned(),
            Self::RightsUri => "rights".to_owned(),
            Self::DcmiType => "type".to_owned(),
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
    /// Padded to as many digits as the collection's highest such number, so that titles sort.
    Pad,
    /// A date in words, as in a title: `probably 1929`, `1856 January-May`.
    DateInWords,
    /// Every value, separated by semicolons.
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

    /// A doubled bracket or opening brace is a literal one.
    fn try_from(text: String) -> Result<Self, String> {
        let mut segments = Vec::new();
        // Inside square brackets, this holds the segments that came before the opening bracket.
        let mut outer_segments = None;
        let mut remaining = text.as_str();
        while let Some(index) = remaining.find(['{', '[', ']']) {
            segments.push(TemplateSegment::Text(remaining[..index].to_owned()));
            let (mark, after_mark) = remaining[index..].split_at(1);
            remaining = after_mark;
            if mark == "]"
                && let Some(outer) = outer_segments.take()
            {
                let optional = std::mem::replace(&mut segments, outer);
                segments.push(TemplateSegment::Optional(Self(optional)));
            } else if let Some(after_pair) = remaining.strip_prefix(mark) {
                segments.push(TemplateSegment::Text(mark.to_owned()));
                remaining = after_pair;
            } else if mark == "{" {
                let (inside, after_brace) =
                    remaining.split_once('}').ok_or("a { is never closed")?;
                segments.push(parse_placeholder(inside)?);
                remaining = after_brace;
            } else if mark == "[" && outer_segments.is_none() {
                outer_segments = Some(std::mem::take(&mut segments));
            } else {
                let message = "square brackets must pair, and cannot nest; double one to print it";
                return Err(message.into());
            }
        }
        if outer_segments.is_some() {
            return Err("a [ is never closed".into());
        }
        segments.push(TemplateSegment::Text(remaining.to_owned()));
        Ok(Self(segments))
    }
}

/// Parses the text between braces, such as `title|id` or `box:pad`.
fn parse_placeholder(text: &str) -> Result<TemplateSegment, String> {
    let (names, style) = match text.rsplit_once(':') {
        None => (text, PlaceholderStyle::Plain),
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
        let mut placeholders = Vec::new();
        for segment in &self.0 {
            match segment {
                TemplateSegment::Text(_) => {}
                TemplateSegment::Placeholder(alternatives, _) => placeholders.extend(alternatives),
                TemplateSegment::Optional(inner) => placeholders.extend(inner.placeholders()),
            }
        }
        placeholders
    }

    /// Returns `None` if a placeholder outside square brackets has no value.
    pub fn render(
        &self,
        look_up: &dyn Fn(&Placeholder, PlaceholderStyle) -> Result<Option<String>>,
    ) -> Result<Option<String>> {
        let mut output = String::new();
        for segment in &self.0 {
            match segment {
                TemplateSegment::Text(text) => push_literal(&mut output, text),
                TemplateSegment::Optional(inner) => {
                    if let Some(text) = inner.render(look_up)? {
                        push_literal(&mut output, &text);
                    }
                }
                TemplateSegment::Placeholder(alternatives, style) => {
                    let Some(text) = first_value(alternatives, *style, look_up)? else {
                        return Ok(None);
                    };
                    push_value(&mut output, &text, *style);
                }
            }
        }
        Ok(Some(output))
    }
}

fn first_value(
    alternatives: &[Placeholder],
    style: PlaceholderStyle,
    look_up: &dyn Fn(&Placeholder, PlaceholderStyle) -> Result<Option<String>>,
) -> Result<Option<String>> {
    for placeholder in alternatives {
        if let Some(text) = look_up(placeholder, style)? {
            return Ok(Some(text));
        }
    }
    Ok(None)
}

fn push_value(output: &mut String, text: &str, style: PlaceholderStyle) {
    match style {
        PlaceholderStyle::NoSpaces => output.push_str(&text.replace([' ', '_'], "")),
        PlaceholderStyle::NoFullStop => output.push_str(text.trim_end_matches([',', ' ', '.'])),
        _ => output.push_str(text.trim_end_matches([',', ' '])),
    }
}

/// Appends a template's literal text, without doubling any punctuation. That would happen after a
/// value such as "Baton Rouge, La.", or where an optional part was omitted.
fn push_literal(output: &mut String, mut text: &str) {
    if output.ends_with(". ") || output.ends_with(", ") {
        text = text.strip_prefix(", ").unwrap_or(text);
    }
    if text.starts_with('.') && !output.is_empty() {
        output.truncate(output.trim_end_matches([',', ' ']).len());
        if output.ends_with(['.', '?', '!']) {
            text = &text[1..];
        }
    }
    output.push_str(text);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn render(template: &str) -> Option<String> {
        let look_up =
            |name: &Placeholder, _| Ok((*name == Placeholder::Id).then(|| "La.".to_owned()));
        Template::try_from(template.to_owned())
            .unwrap()
            .render(&look_up)
            .unwrap()
    }

    #[test]
    fn a_missing_value_is_omitted_and_never_invented() {
        assert_eq!(render("[[x]] {title|id}[, Box {box}].").unwrap(), "[x] La.");
        assert_eq!(
            render("{id}. [{title}][, {id}]. [{id}, ][{title}].").unwrap(),
            "La. La. La."
        );
        assert_eq!(render("{id}, Box {box}"), None);
    }

    #[test]
    fn a_malformed_template_is_refused() {
        for template in ["{titel}", "{title", "[a [b]]", "[a", "{box:padded}"] {
            assert!(
                Template::try_from(template.to_owned()).is_err(),
                "{template}"
            );
        }
    }
}
