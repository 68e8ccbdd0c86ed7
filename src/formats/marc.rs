//! MARC 21 bibliographic records, as MARCXML.

use super::xml::XmlElement;
use crate::model::crosswalk::{CrosswalkRow, CrosswalkValue};
use crate::model::entry::Entry;
use crate::model::language;
use crate::model::record::Kind;
use crate::model::text::one_line;

pub fn collection_element() -> XmlElement {
    XmlElement::new("collection").with_attribute("xmlns", "http://www.loc.gov/MARC21/slim")
}

/// A row's tag, subfield and indicators.
pub fn parse_target(row: &CrosswalkRow) -> Option<(&str, &str, [char; 2])> {
    let is_code = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
    let (tag, code) = row.to.split_once('$')?;
    let indicators = <[char; 2]>::try_from(
        row.indicators
            .as_deref()
            .unwrap_or("  ")
            .chars()
            .collect::<Vec<_>>(),
    )
    .ok()?;
    let is_tag =
        tag.len() == 3 && tag.bytes().all(|byte| byte.is_ascii_digit()) && !tag.starts_with("00");
    (is_tag
        && code.len() == 1
        && code.chars().all(is_code)
        && indicators.iter().all(|c| *c == ' ' || is_code(*c)))
    .then_some((tag, code, indicators))
}

fn subfield(code: &str, text: &str) -> XmlElement {
    XmlElement::with_text("subfield", &one_line(text)).with_attribute("code", code)
}

/// `created` is the day on which the record was made, as `YYYY-MM-DD`.
pub fn to_xml(entry: &Entry, values: &[CrosswalkValue], created: &str) -> XmlElement {
    let has_main_entry = values.iter().any(|value| value.row.to.starts_with('1'));
    let mut fields: Vec<(&str, XmlElement)> = Vec::new();
    for value in values {
        let Some((mut tag, code, [mut first, mut second])) = parse_target(value.row) else {
            continue;
        };
        // A record has one main entry, and any other name is an added one.
        if tag.starts_with('1') && fields.iter().any(|(own, _)| own.starts_with('1')) {
            tag = if tag == "110" { "710" } else { "700" };
        }
        if let Some((_, field)) = fields
            .iter_mut()
            .rfind(|(own, _)| *own == tag && value.row.continues)
        {
            *field = std::mem::take(field).with_children([subfield(code, &value.text)]);
            continue;
        }
        let mut more = Vec::new();
        if tag == "245" && has_main_entry {
            first = '1';
        }
        // A subject's second indicator says which vocabulary it is from.
        if tag.starts_with('6') && tag != "653" {
            let vocabulary = value
                .vocabulary
                .as_deref()
                .map(str::to_lowercase)
                .map(|name| {
                    if name == "tgm" {
                        "lctgm".to_owned()
                    } else {
                        name
                    }
                });
            second = match vocabulary.as_deref() {
                _ if matches!(tag, "656" | "657") => '7',
                Some("lcsh" | "lcnaf" | "naf") => '0',
                Some(_) => '7',
                None => '4',
            };
            more.extend(
                (second == '7').then(|| subfield("2", vocabulary.as_deref().unwrap_or("local"))),
            );
        }
        let is_name = matches!(tag, "100" | "110" | "700" | "710" | "720");
        let role = value
            .role
            .as_deref()
            .filter(|_| is_name)
            .map(|role| subfield("e", role));
        more.extend(
            value
                .uri
                .as_deref()
                .filter(|_| is_name || tag.starts_with('6'))
                .map(|uri| subfield("0", uri)),
        );
        let mut field = XmlElement::new("datafield").with_attribute("tag", tag);
        field.attributes.extend(
            [("ind1", first), ("ind2", second)]
                .map(|(name, mark)| (name.to_owned(), mark.to_string())),
        );
        fields.push((
            tag,
            field.with_children(
                [subfield(code, &value.text)]
                    .into_iter()
                    .chain(role)
                    .chain(more),
            ),
        ));
    }
    fields.sort_by_key(|(tag, _)| *tag);
    // Mixed materials as a collection, or else a two-dimensional graphic as an item.
    let nature = if entry.record.kind == Kind::Collection {
        "pca"
    } else {
        "km "
    };
    let control =
        |tag, text: &str| XmlElement::with_text("controlfield", text).with_attribute("tag", tag);
    XmlElement::new("record")
        .with_children([
            XmlElement::with_text("leader", &format!("00000n{nature}a22000007u 4500")),
            control("001", entry.record.id.as_str()),
            control("008", &fixed(entry, created)),
        ])
        .with_children(fields.into_iter().map(|(_, field)| field))
}

/// The forty characters of field 008. A bar says that no attempt was made to code a position.
fn fixed(entry: &Entry, created: &str) -> String {
    let dated = entry
        .shown_values
        .iter()
        .map(|shown| &shown.value)
        .find(|value| {
            value.earliest.or(value.latest).is_some() && value.field.name() != "date.digitized"
        });
    let years = dated
        .map(|date| [date.earliest, date.latest].map(|bound| bound.map(|bound| bound.parts().0)));
    let digits = |year: Option<i32>| {
        year.filter(|year| *year <= 9999)
            .map_or("uuuu".to_owned(), |year| format!("{year:04}"))
    };
    let dates = match years {
        None => "nuuuuuuuu".to_owned(),
        Some(years) if years.iter().flatten().any(|year| *year < 0) => format!("b{:8}", ""),
        Some([first, last]) if first == last => format!("s{}    ", digits(first)),
        Some([first, last]) => format!(
            "{}{}{}",
            if entry.record.kind == Kind::Collection {
                'i'
            } else {
                'q'
            },
            digits(first),
            digits(last)
        ),
    };
    let language = entry
        .first_text("language")
        .and_then(language::marc_code)
        .unwrap_or("|||");
    format!(
        "{:6}{dates}xx {}{language} d",
        created.replace('-', "").get(2..).unwrap_or_default(),
        "|".repeat(17)
    )
}
