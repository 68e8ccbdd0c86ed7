//! Parses OAI-PMH 2.0 requests, and builds the envelope of each response.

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

/// The verbs as (verb, name, required arguments, optional arguments).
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

/// An error that the protocol defines. It is sent as a normal response.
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

    const fn bad_argument(reason: &'static str) -> Self {
        Self::new("badArgument", reason)
    }

    /// `prefixes` lists the available metadata formats.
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

/// A validated request. An argument that was not given is empty.
#[derive(Clone)]
pub struct OaiRequest {
    pub verb: OaiVerb,
    pub identifier: String,
    pub metadata_prefix: String,
    /// `from` and `until` are full UTC timestamps, even if the harvester gave only dates.
    pub from: String,
    pub until: String,
    pub set: String,
    /// The first item of the requested page of a list.
    pub start_uuid: Uuid,
    /// How many items were on earlier pages.
    pub cursor: u32,
}

impl OaiRequest {
    /// `prefixes` lists the available metadata formats.
    pub fn parse(arguments: &[(String, String)], prefixes: &[&str]) -> Result<Self, OaiError> {
        let argument = |name: &str| {
            let found = arguments.iter().find(|(key, _)| key == name);
            found.map_or("", |(_, text)| text.as_str())
        };
        let verb_count = arguments.iter().filter(|(key, _)| key == "verb").count();
        let definition = VERBS.iter().find(|(_, name, ..)| *name == argument("verb"));
        let (Some(&(verb, _, required, optional)), 1) = (definition, verb_count) else {
            return Err(OaiError::new("badVerb", "Give one of the six verbs, once."));
        };
        let valid_count = required
            .iter()
            .chain(optional)
            .filter(|name| !argument(name).is_empty())
            .count();
        if valid_count + 1 != arguments.len() {
            return Err(OaiError::bad_argument(
                "An argument is empty, repeated, or not one that this verb takes.",
            ));
        }

        let token = argument(TOKEN);
        if !token.is_empty() {
            if valid_count > 1 {
                return Err(OaiError::bad_argument(
                    "A resumptionToken must stand alone.",
                ));
            }
            return Self::from_token(verb, token, prefixes).ok_or(BAD_RESUMPTION_TOKEN);
        }
        if required.iter().any(|name| argument(name).is_empty()) {
            return Err(OaiError::bad_argument("An argument is missing."));
        }
        let request = Self {
            verb,
            identifier: argument("identifier").to_owned(),
            metadata_prefix: argument("metadataPrefix").to_owned(),
            from: argument("from").to_owned(),
            until: argument("until").to_owned(),
            set: argument("set").to_owned(),
            start_uuid: Uuid::nil(),
            cursor: 0,
        };
        request.validate()
    }

    /// Checks the syntax of the arguments, and expands `from` and `until` to full timestamps.
    fn validate(self) -> Result<Self, OaiError> {
        let has_valid_characters = (self.identifier.is_empty() || is_uri(&self.identifier))
            && (self.metadata_prefix.is_empty() || is_valid_name(&self.metadata_prefix))
            && (self.set.is_empty() || self.set.split(':').all(is_valid_name));
        if !has_valid_characters {
            return Err(OaiError::bad_argument(
                "An argument has a character that it may not have.",
            ));
        }
        let is_ordered = self.from.is_empty()
            || self.until.is_empty()
            || (self.from.len() == self.until.len() && self.from <= self.until);
        if is_ordered
            && let Some(from) = full_timestamp(&self.from, "T00:00:00Z")
            && let Some(until) = full_timestamp(&self.until, "T23:59:59Z")
        {
            return Ok(Self {
                from,
                until,
                ..self
            });
        }
        Err(OaiError::bad_argument(
            "Write from and until in order, and both as YYYY-MM-DD or both as \
             YYYY-MM-DDThh:mm:ssZ.",
        ))
    }

    /// Parses a token that [`Self::resumption_token`] made.
    fn from_token(verb: OaiVerb, token: &str, prefixes: &[&str]) -> Option<Self> {
        let parts: Vec<&str> = token.split(',').collect();
        let [prefix, from, until, set, start_uuid, cursor] = parts[..] else {
            return None;
        };
        let suits_verb = if verb == OaiVerb::ListSets {
            prefix.is_empty()
        } else {
            prefixes.contains(&prefix)
        };
        let cursor: u32 = cursor.parse().ok()?;
        if !suits_verb || cursor == 0 {
            return None;
        }
        let request = Self {
            verb,
            identifier: String::new(),
            metadata_prefix: prefix.to_owned(),
            from: from.to_owned(),
            until: until.to_owned(),
            set: set.to_owned(),
            start_uuid: start_uuid.parse().ok()?,
            cursor,
        };
        request.validate().ok()
    }

    /// Returns the element that ends a page of `listed` items, unless the list has only one page.
    ///
    /// `next` is the first item of the next page. A token holds the entire request, so it never
    /// expires.
    pub fn resumption_token(&self, listed: usize, next: Option<Uuid>) -> Option<XmlElement> {
        if next.is_none() && self.cursor == 0 {
            return None;
        }
        let mut token = String::new();
        if let Some(next) = next {
            let next_cursor = self.cursor.saturating_add(listed as u32);
            token = format!(
                "{},{},{},{},{next},{next_cursor}",
                self.metadata_prefix, self.from, self.until, self.set
            );
        }
        let cursor = self.cursor.to_string();
        Some(XmlElement::with_text(TOKEN, &token).with_attribute("cursor", cursor.as_str()))
    }
}

fn is_uri(text: &str) -> bool {
    to_uri(text).as_deref() == Some(text)
}

/// Whether the text is valid as a metadata prefix, or as one level of a `setSpec`.
fn is_valid_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.!~*'()".contains(&byte);
    !name.is_empty() && name.bytes().all(is_allowed)
}

/// Validates a timestamp, appending `default_time` if it is only a date. Empty text stays empty.
fn full_timestamp(text: &str, default_time: &str) -> Option<String> {
    let timestamp = match text.len() {
        0 => return Some(String::new()),
        10 => format!("{text}{default_time}"),
        _ => text.to_owned(),
    };
    let parsed: jiff::civil::DateTime = timestamp.strip_suffix('Z')?.parse().ok()?;
    if parsed.year() > 0 && format!("{parsed:.0}Z") == timestamp {
        Some(timestamp)
    } else {
        None
    }
}

pub fn identifier(uuid: Uuid) -> String {
    uuid.urn().to_string()
}

pub fn parse_identifier(text: &str) -> Option<Uuid> {
    text.parse().ok().filter(|uuid| identifier(*uuid) == text)
}

/// Wraps the result of a request in the `OAI-PMH` envelope.
pub fn response(
    base_url: &str,
    arguments: &[(String, String)],
    timestamp: &str,
    result: Result<Vec<XmlElement>, OaiError>,
) -> XmlElement {
    let is_malformed = result
        .as_ref()
        .is_err_and(|error| matches!(error.code, "badVerb" | "badArgument"));
    let mut request = XmlElement::with_text("request", base_url);
    // The protocol forbids echoing the arguments of a malformed request.
    if !is_malformed {
        for (name, text) in arguments {
            request = request.with_attribute(name, text.as_str());
        }
    }
    let body = match result {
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
    root.with_children([
        XmlElement::with_text("responseDate", timestamp),
        request,
        body,
    ])
}
