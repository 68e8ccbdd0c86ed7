//! OAI-PMH 2.0: reads a request, and frames the answer.

use std::borrow::Cow;

use uuid::Uuid;

use super::xml::{XmlElement, to_uri};
use crate::model::text::format_list;

const NAMESPACE: &str = "http://www.openarchives.org/OAI/2.0/";
const TOKEN: &str = "resumptionToken";

#[derive(Clone, Copy, PartialEq)]
pub enum OaiVerb {
    Identify,
    ListMetadataFormats,
    ListSets,
    GetRecord,
    ListIdentifiers,
    ListRecords,
}

/// Each verb, with the arguments that it needs and those that it may have.
const VERBS: [(OaiVerb, &str, &[&str], &[&str]); 6] = [
    (OaiVerb::Identify, "Identify", &[], &[]),
    (
        OaiVerb::ListMetadataFormats,
        "ListMetadataFormats",
        &[],
        &["identifier"],
    ),
    (OaiVerb::ListSets, "ListSets", &[], &[TOKEN]),
    (
        OaiVerb::GetRecord,
        "GetRecord",
        &["identifier", "metadataPrefix"],
        &[],
    ),
    (
        OaiVerb::ListIdentifiers,
        "ListIdentifiers",
        &["metadataPrefix"],
        &["from", "until", "set", TOKEN],
    ),
    (
        OaiVerb::ListRecords,
        "ListRecords",
        &["metadataPrefix"],
        &["from", "until", "set", TOKEN],
    ),
];

/// One of the protocol's own errors: its code, and its reason.
pub struct OaiError {
    code: &'static str,
    reason: Cow<'static, str>,
}

impl OaiError {
    pub const fn new(code: &'static str, reason: &'static str) -> Self {
        Self {
            code,
            reason: Cow::Borrowed(reason),
        }
    }

    /// `prefixes` are those of the metadata formats on offer.
    pub fn unknown_format(prefixes: &[&str]) -> Self {
        let prefixes: Vec<String> = prefixes.iter().map(ToString::to_string).collect();
        Self {
            code: "cannotDisseminateFormat",
            reason: format!("The formats are {}.", format_list(&prefixes, usize::MAX)).into(),
        }
    }
}

pub const BAD_RESUMPTION_TOKEN: OaiError = OaiError::new(
    "badResumptionToken",
    "This server did not give that token. Begin the list again.",
);

/// An argument that was not given is empty.
#[derive(Clone)]
pub struct OaiRequest {
    pub verb: OaiVerb,
    pub identifier: String,
    pub metadata_prefix: String,
    /// These two are whole moments.
    pub from: String,
    pub until: String,
    pub set: String,
    /// Where a list goes on, and how much of it has gone before.
    pub start_uuid: Uuid,
    pub cursor: u32,
}

impl OaiRequest {
    /// `prefixes` are those of the metadata formats on offer.
    pub fn parse(arguments: &[(String, String)], prefixes: &[&str]) -> Result<Self, OaiError> {
        let all = |name: &'static str| {
            arguments
                .iter()
                .filter(move |(own, _)| own == name)
                .map(|(_, text)| text.as_str())
        };
        let get = |name| all(name).next().unwrap_or_default();
        let known = VERBS.iter().find(|(_, name, ..)| all("verb").eq([*name]));
        let &(verb, _, needed, allowed) =
            known.ok_or(OaiError::new("badVerb", "Give one of the six verbs, once."))?;
        let given = needed
            .iter()
            .chain(allowed)
            .filter(|name| !get(name).is_empty())
            .count();
        if given + 1 != arguments.len() {
            return Err(OaiError::new(
                "badArgument",
                "An argument is empty, repeated, or not one that this verb takes.",
            ));
        }
        match get(TOKEN) {
            "" if needed.iter().any(|name| get(name).is_empty()) => {
                Err(OaiError::new("badArgument", "An argument is missing."))
            }
            "" => Self::checked(
                verb,
                ["identifier", "metadataPrefix", "from", "until", "set"].map(get),
            ),
            _ if given > 1 => Err(OaiError::new(
                "badArgument",
                "A resumptionToken must stand alone.",
            )),
            token => Self::resumed(verb, token, prefixes).ok_or(BAD_RESUMPTION_TOKEN),
        }
    }

    fn checked(
        verb: OaiVerb,
        [identifier, prefix, from, until, set]: [&str; 5],
    ) -> Result<Self, OaiError> {
        let is_name = |name: &str| {
            !name.is_empty()
                && name
                    .bytes()
                    .all(|b| b.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&b))
        };
        let is_legal = (identifier.is_empty() || to_uri(identifier).as_deref() == Some(identifier))
            && (prefix.is_empty() || is_name(prefix))
            && (set.is_empty() || set.split(':').all(is_name));
        if !is_legal {
            return Err(OaiError::new(
                "badArgument",
                "An argument has a character that it may not have.",
            ));
        }
        let moments = moment(from, "T00:00:00Z").zip(moment(until, "T23:59:59Z"));
        let is_ordered =
            from.is_empty() || until.is_empty() || (from.len() == until.len() && from <= until);
        let reason = "Write from and until in order, and both as YYYY-MM-DD or both as YYYY-MM-DDThh:mm:ssZ.";
        let (from, until) = moments
            .filter(|_| is_ordered)
            .ok_or(OaiError::new("badArgument", reason))?;
        let [identifier, prefix, set] = [identifier, prefix, set].map(String::from);
        Ok(Self {
            verb,
            identifier,
            metadata_prefix: prefix,
            from,
            until,
            set,
            start_uuid: Uuid::nil(),
            cursor: 0,
        })
    }

    fn resumed(verb: OaiVerb, token: &str, prefixes: &[&str]) -> Option<Self> {
        let [prefix, from, until, set, first, cursor] =
            token.split(',').collect::<Vec<_>>().try_into().ok()?;
        let is_its_own = if verb == OaiVerb::ListSets {
            prefix.is_empty()
        } else {
            prefixes.contains(&prefix)
        };
        let begun = Self::checked(verb, ["", prefix, from, until, set])
            .ok()
            .filter(|_| is_its_own)?;
        Some(Self {
            start_uuid: first.parse().ok()?,
            cursor: cursor.parse().ok().filter(|cursor| *cursor > 0)?,
            ..begun
        })
    }

    /// What ends a part of a list. A token holds the whole request, so it never expires.
    pub fn resumption_token(&self, listed: usize, next: Option<Uuid>) -> Option<XmlElement> {
        let Self {
            metadata_prefix: prefix,
            from,
            until,
            set,
            cursor,
            ..
        } = self;
        let token = next.map(|next| {
            format!(
                "{prefix},{from},{until},{set},{next},{}",
                cursor.saturating_add(listed as u32)
            )
        });
        (token.is_some() || *cursor > 0).then(|| {
            XmlElement::with_text(TOKEN, &token.unwrap_or_default())
                .with_attribute("cursor", &*cursor.to_string())
        })
    }
}

/// A day stands for the time of it that is given.
fn moment(text: &str, time: &str) -> Option<String> {
    let whole = format!("{text}{}", if text.len() == 10 { time } else { "" });
    let read = whole
        .strip_suffix('Z')
        .and_then(|civil| civil.parse::<jiff::civil::DateTime>().ok());
    let is_exact = read.is_some_and(|read| read.year() > 0 && format!("{read:.0}Z") == whole);
    (text.is_empty() || is_exact).then_some(whole)
}

pub fn identifier(uuid: Uuid) -> String {
    uuid.urn().to_string()
}

pub fn parse_identifier(text: &str) -> Option<Uuid> {
    text.parse().ok().filter(|uuid| identifier(*uuid) == text)
}

/// An element that holds a text element for each pair.
pub fn element_from_pairs<const N: usize>(name: &str, pairs: [(&str, &str); N]) -> XmlElement {
    XmlElement::new(name).with_children(
        pairs
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(name, text)| XmlElement::with_text(name, text)),
    )
}

pub fn response(
    address: &str,
    arguments: &[(String, String)],
    moment: &str,
    answer: Result<Vec<XmlElement>, OaiError>,
) -> XmlElement {
    let is_understood = !matches!(
        answer,
        Err(OaiError {
            code: "badVerb" | "badArgument",
            ..
        })
    );
    let echoed = arguments.iter().filter(|_| is_understood);
    let request = echoed.fold(
        XmlElement::with_text("request", address),
        |node, (name, text)| node.with_attribute(name, text.as_str()),
    );
    let body = match answer {
        Ok(nodes) => {
            XmlElement::new(request.attribute("verb").unwrap_or_default()).with_children(nodes)
        }
        Err(OaiError { code, reason }) => {
            XmlElement::with_text("error", &reason).with_attribute("code", code)
        }
    };
    let root = XmlElement::new("OAI-PMH")
        .with_attribute("xmlns", NAMESPACE)
        .with_schema(NAMESPACE, &format!("{NAMESPACE}OAI-PMH.xsd"));
    root.with_children([XmlElement::with_text("responseDate", moment), request, body])
}
