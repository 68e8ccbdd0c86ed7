//! Builds MARC 21 bibliographic records as MARCXML.

use super::xml::XmlElement;
use crate::model::address::is_web_address;
use crate::model::crosswalk::{CrosswalkRow, CrosswalkValue};
use crate::model::entry::Entry;
use crate::model::language;
use crate::model::record::Kind;
use crate::model::text::one_line;
use crate::model::text::{fold_for_search, without_article};

pub fn collection_element() -> XmlElement {
    XmlElement::new("collection").with_attribute("xmlns", "http://www.loc.gov/MARC21/slim")
}

/// Parses a crosswalk row's target, such as `245$a`, into its tag, subfield code and indicators.
pub fn parse_target(row: &CrosswalkRow) -> Option<(&str, &str, [char; 2])> {
    let is_code_char = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit();
    let (tag, code) = row.to.split_once('$')?;
    let indicators: Vec<char> = row.indicators.as_deref().unwrap_or("  ").chars().collect();
    let indicators: [char; 2] = indicators.try_into().ok()?;
    let is_valid_tag =
        tag.len() == 3 && tag.bytes().all(|byte| byte.is_ascii_digit()) && !tag.starts_with("00");
    let is_valid_code = code.len() == 1 && code.chars().all(is_code_char);
    let has_valid_indicators = indicators.iter().all(|&c| c == ' ' || is_code_char(c));
    if is_valid_tag && is_valid_code && has_valid_indicators {
        Some((tag, code, indicators))
    } else {
        None
    }
}

/// Builds one record. `created` is the day on which the record was made, as `YYYY-MM-DD`.
/// `agency` is the repository's MARC organization code.
pub fn to_xml(
    entry: &Entry,
    values: &[CrosswalkValue],
    created: &str,
    agency: Option<&str>,
) -> XmlElement {
    // Leader positions 7 and 8: a collection, a subunit or an item, and whether it is under archival control.
    let level = match (entry.record.kind, &entry.parent) {
        (Kind::Collection, None) => "ca",
        (Kind::Collection, Some(_)) => "da",
        _ => "m ",
    };
    let record_type = format!("{}{level}", type_of_record(entry));
    let host = entry.of.as_ref().or(entry.parent.as_ref());
    let host_number = agency
        .zip(host)
        .map(|(agency, host)| format!("({agency}){}", host.id));
    XmlElement::new("record")
        .with_children([
            XmlElement::with_text("leader", &format!("00000n{record_type}a22000007u 4500")),
            control_field("001", entry.record.id.as_str()),
            control_field("008", &fixed_length_data(entry, created)),
        ])
        .with_children(data_fields(values, host_number.as_deref()))
}

/// The codes for leader position 6, each with the beginnings of the words that imply it.
const RECORD_TYPES: [(char, &str); 7] = [
    (
        'k',
        "photo print negative poster postcard drawing painting picture still engraving lithograph",
    ),
    ('e', "map atlas cartograph"),
    ('i', "sound audio interview"),
    ('g', "moving film video slide"),
    ('c', "score music"),
    (
        't',
        "manuscript letter correspondence diar ledger typescript",
    ),
    ('a', "text book pamphlet newspaper periodical"),
];

/// Returns leader position 6. Without one clear type, a collection is of mixed materials and an item is a graphic.
fn type_of_record(entry: &Entry) -> char {
    let code_of = |text: &str| {
        let folded = fold_for_search(text);
        let has_word = |starts: &str| {
            starts
                .split(' ')
                .any(|start| folded.split(' ').any(|word| word.starts_with(start)))
        };
        RECORD_TYPES
            .iter()
            .find(|(_, starts)| has_word(starts))
            .map(|(code, _)| *code)
    };
    let types = entry
        .shown_values
        .iter()
        .filter(|shown| shown.value.field.name() == "type");
    let mut codes: Vec<Option<char>> = types.map(|shown| code_of(&shown.value.text)).collect();
    codes.dedup();
    match (entry.record.kind, &codes[..]) {
        (_, [Some(only)]) => *only,
        (Kind::Collection, _) => 'p',
        _ => codes.into_iter().flatten().next().unwrap_or('k'),
    }
}

fn control_field(tag: &str, text: &str) -> XmlElement {
    XmlElement::with_text("controlfield", text).with_attribute("tag", tag)
}

fn subfield(code: &str, text: &str) -> XmlElement {
    XmlElement::with_text("subfield", &one_line(text)).with_attribute("code", code)
}

/// Returns the data fields, sorted by tag.
fn data_fields(values: &[CrosswalkValue], host_number: Option<&str>) -> Vec<XmlElement> {
    let has_main_entry = values.iter().any(|value| value.row.to.starts_with('1'));
    let mut fields: Vec<(&str, XmlElement)> = Vec::new();
    // A crosswalk takes the bulk dates first, so that they are not taken as inclusive, but $g follows $f.
    let (bulk_dates, others): (Vec<_>, Vec<_>) =
        values.iter().partition(|value| value.row.to == "245$g");
    for value in others.into_iter().chain(bulk_dates) {
        let Some((mut tag, code, mut indicators)) = parse_target(value.row) else {
            continue;
        };
        // A record has only one main entry (1XX). Further names become added entries (7XX).
        if tag.starts_with('1') && fields.iter().any(|(other, _)| other.starts_with('1')) {
            tag = if tag == "110" { "710" } else { "700" };
        }
        if value.row.continues
            && let Some((_, field)) = fields.iter_mut().rfind(|(other, _)| *other == tag)
        {
            *field = std::mem::take(field).with_children([subfield(code, &value.text)]);
            continue;
        }
        if tag == "245" && has_main_entry {
            indicators[0] = '1';
        }
        if tag == "245" {
            let skipped = value.text.chars().count() - without_article(&value.text).chars().count();
            indicators[1] = char::from_digit(skipped as u32, 10).unwrap_or('0');
        }
        if value.is_family && matches!(tag, "100" | "700") {
            indicators[0] = '3';
        }
        let field = match (tag, code) {
            // $w takes only a control number, so the host's name goes in $t.
            ("773", "w") => data_field(tag, "t", indicators, value)
                .with_children(host_number.map(|number| subfield("w", number))),
            ("856", "u") if !is_web_address(&value.text) && value.text.contains(' ') => {
                data_field(tag, "z", indicators, value)
            }
            _ => data_field(tag, code, indicators, value),
        };
        fields.push((tag, field));
    }
    fields.sort_by_key(|(tag, _)| *tag);
    fields.into_iter().map(|(_, field)| field).collect()
}

fn data_field(
    tag: &str,
    code: &str,
    mut indicators: [char; 2],
    value: &CrosswalkValue,
) -> XmlElement {
    let is_name = matches!(tag, "100" | "110" | "700" | "710" | "720");
    let is_subject = tag.starts_with('6');
    let mut subfields = vec![subfield(code, &value.text)];
    if is_subject && tag != "653" && value.vocabulary.is_some() && value.text.contains("--") {
        // Places and forms cannot be told from topics by their text, so only periods get their own code.
        let mut parts = value.text.split("--").map(str::trim);
        subfields = vec![subfield(code, parts.next().unwrap_or_default())];
        subfields.extend(parts.map(|part| {
            subfield(
                if part.starts_with(|c: char| c.is_ascii_digit()) {
                    "y"
                } else {
                    "x"
                },
                part,
            )
        }));
    }
    if is_name && let Some(role) = &value.role {
        subfields.push(subfield("e", role));
    }
    // A subject's second indicator identifies its vocabulary; 7 means "named in subfield 2".
    if is_subject && tag != "653" {
        let vocabulary = value.vocabulary.as_deref().map(source_code);
        indicators[1] = match (tag, vocabulary.as_deref()) {
            ("656" | "657", _) => '7',
            (_, Some("lcsh" | "lcnaf" | "naf")) => '0',
            (_, Some(_)) => '7',
            (_, None) => '4',
        };
        if indicators[1] == '7' {
            subfields.push(subfield("2", vocabulary.as_deref().unwrap_or("local")));
        }
    }
    if (is_name || is_subject)
        && let Some(uri) = &value.uri
    {
        subfields.push(subfield("0", uri));
    }
    let mut field = XmlElement::new("datafield").with_attribute("tag", tag);
    field.attributes.extend([
        ("ind1".to_owned(), indicators[0].to_string()),
        ("ind2".to_owned(), indicators[1].to_string()),
    ]);
    field.with_children(subfields)
}

/// Returns MARC's code for a vocabulary.
fn source_code(vocabulary: &str) -> String {
    let code = vocabulary.to_lowercase();
    if code == "tgm" {
        "lctgm".to_owned()
    } else {
        code
    }
}

/// Returns the 40 characters of field 008. A `|` means that a position was not coded.
fn fixed_length_data(entry: &Entry, created: &str) -> String {
    let created = created.replace('-', "");
    let yymmdd = created.get(2..).unwrap_or_default();
    let dates = coded_dates(entry);
    let uncoded = "|".repeat(17);
    let language = entry
        .first_text("language")
        .and_then(language::marc_code)
        .unwrap_or("|||");
    format!("{yymmdd:6}{dates}xx {uncoded}{language} d")
}

/// Returns positions 6 to 14 of field 008: the type of date, and two years.
fn coded_dates(entry: &Entry) -> String {
    let mut values = entry.shown_values.iter().map(|shown| &shown.value);
    let date = values.find(|value| {
        value.earliest.or(value.latest).is_some() && value.field.name() != "date.digitized"
    });
    let Some(date) = date else {
        return "nuuuuuuuu".to_owned();
    };
    let first = date.earliest.map(|bound| bound.parts().0);
    let last = date.latest.map(|bound| bound.parts().0);
    let is_bce = first.is_some_and(|year| year < 0) || last.is_some_and(|year| year < 0);
    if is_bce {
        format!("b{:8}", "")
    } else if first == last {
        format!("s{}    ", coded_year(first))
    } else if entry.record.kind == Kind::Collection {
        format!("i{}{}", coded_year(first), coded_year(last))
    } else {
        format!("q{}{}", coded_year(first), coded_year(last))
    }
}

fn coded_year(year: Option<i32>) -> String {
    match year {
        Some(year) if year <= 9999 => format!("{year:04}"),
        _ => "uuuu".to_owned(),
    }
}
