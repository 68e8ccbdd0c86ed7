//! The standard rights statements and licences, which aggregators and IIIF viewers know by URI.

/// The name and code of each statement of RightsStatements.org.
const STATEMENTS: [(&str, &str); 12] = [
    ("In Copyright", "InC"),
    ("In Copyright - EU Orphan Work", "InC-OW-EU"),
    ("In Copyright - Educational Use Permitted", "InC-EDU"),
    ("In Copyright - Non-Commercial Use Permitted", "InC-NC"),
    (
        "In Copyright - Rights-holder(s) Unlocatable or Unidentifiable",
        "InC-RUU",
    ),
    ("No Copyright - Contractual Restrictions", "NoC-CR"),
    ("No Copyright - Non-Commercial Use Only", "NoC-NC"),
    ("No Copyright - Other Known Legal Restrictions", "NoC-OKLR"),
    ("No Copyright - United States", "NoC-US"),
    ("Copyright Not Evaluated", "CNE"),
    ("Copyright Undetermined", "UND"),
    ("No Known Copyright", "NKC"),
];

/// The name and path of each current Creative Commons licence and public domain tool.
const LICENCES: [(&str, &str); 8] = [
    ("Public Domain Mark 1.0", "publicdomain/mark/1.0"),
    ("CC0 1.0 Public Domain Dedication", "publicdomain/zero/1.0"),
    ("CC BY 4.0: Attribution", "licenses/by/4.0"),
    ("CC BY-SA 4.0: Attribution-ShareAlike", "licenses/by-sa/4.0"),
    (
        "CC BY-ND 4.0: Attribution-NoDerivatives",
        "licenses/by-nd/4.0",
    ),
    (
        "CC BY-NC 4.0: Attribution-NonCommercial",
        "licenses/by-nc/4.0",
    ),
    (
        "CC BY-NC-SA 4.0: Attribution-NonCommercial-ShareAlike",
        "licenses/by-nc-sa/4.0",
    ),
    (
        "CC BY-NC-ND 4.0: Attribution-NonCommercial-NoDerivatives",
        "licenses/by-nc-nd/4.0",
    ),
];

pub struct RightsStatement {
    pub name: &'static str,
    pub uri: String,
}

impl RightsStatement {
    /// Returns the statement as the text of a `rights` value.
    pub fn text(&self) -> String {
        format!("{} ({})", self.name, self.uri)
    }
}

/// Returns the statements that staff can choose from, grouped by who publishes them.
pub fn standard_statements() -> [(&'static str, Vec<RightsStatement>); 2] {
    let statements = STATEMENTS.map(|(name, code)| RightsStatement {
        name,
        uri: statement_uri(code),
    });
    let licences = LICENCES.map(|(name, path)| RightsStatement {
        name,
        uri: licence_uri(path),
    });
    [
        ("RightsStatements.org", statements.into()),
        ("Creative Commons", licences.into()),
    ]
}

/// Finds the URL of a Creative Commons licence or a RightsStatements.org statement in the text,
/// and returns it in the canonical form that IIIF and aggregators require. A text that is only the
/// name of a statement, such as `No Known Copyright`, gives that statement's URI.
pub fn rights_uri(text: &str) -> Option<String> {
    let name = text.trim_end_matches('.');
    if let Some((_, code)) = STATEMENTS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
    {
        return Some(statement_uri(code));
    }
    if let Some((_, path)) = LICENCES
        .iter()
        .find(|(known, _)| is_name_of_licence(name, known))
    {
        return Some(licence_uri(path));
    }
    const PREFIXES: [&str; 3] = [
        "creativecommons.org/licenses/",
        "creativecommons.org/publicdomain/",
        "rightsstatements.org/vocab/",
    ];
    let text = text.replace("rightsstatements.org/page/", "rightsstatements.org/vocab/");
    let prefix = PREFIXES.into_iter().find(|prefix| text.contains(prefix))?;
    let (_, after_prefix) = text.split_once(prefix)?;
    let path = after_prefix
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-./".contains(c))
        .next()?
        .trim_end_matches('.');
    let mut segments = Vec::new();
    for segment in path.split('/') {
        if segment.is_empty() || segment.starts_with("deed") || segment.starts_with("legalcode") {
            break;
        }
        segments.push(segment);
    }
    if segments.len() < 2 {
        return None;
    }
    // An aggregator refuses a statement that does not exist, or whose code is in another case.
    if prefix.starts_with("rightsstatements") {
        let (_, code) = STATEMENTS
            .iter()
            .find(|(_, code)| code.eq_ignore_ascii_case(segments[0]))?;
        return Some(statement_uri(code));
    }
    Some(format!("http://{prefix}{}/", segments.join("/")))
}

/// Accepts the name in full, or only its start, as in `CC BY 4.0`.
fn is_name_of_licence(text: &str, name: &str) -> bool {
    let short_name = name.find(".0").map_or(name, |index| &name[..index + 2]);
    text.eq_ignore_ascii_case(name) || text.eq_ignore_ascii_case(short_name)
}

fn licence_uri(path: &str) -> String {
    format!("http://creativecommons.org/{path}/")
}

fn statement_uri(code: &str) -> String {
    format!("http://rightsstatements.org/vocab/{code}/1.0/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_licence_is_recognized_from_any_url_that_a_browser_shows() {
        let canonical = |text| rights_uri(text).unwrap_or_default();
        assert_eq!(
            canonical("CC BY (https://creativecommons.org/licenses/by/4.0/deed.en)."),
            "http://creativecommons.org/licenses/by/4.0/"
        );
        assert_eq!(
            canonical("https://rightsstatements.org/page/NoC-US/1.0/?language=en"),
            "http://rightsstatements.org/vocab/NoC-US/1.0/"
        );
        assert_eq!(canonical("See creativecommons.org/licenses/ for more"), "");
    }

    #[test]
    fn every_choice_gives_back_its_uri_and_an_unknown_statement_gives_none() {
        for statement in super::standard_statements()
            .iter()
            .flat_map(|(_, group)| group)
        {
            assert_eq!(rights_uri(&statement.text()).as_ref(), Some(&statement.uri));
        }
        assert_eq!(
            rights_uri("CC BY 4.0").unwrap(),
            "http://creativecommons.org/licenses/by/4.0/"
        );
        assert_eq!(
            rights_uri("No known copyright.").unwrap(),
            "http://rightsstatements.org/vocab/NKC/1.0/"
        );
        assert_eq!(
            rights_uri("rightsstatements.org/vocab/noc-us/1.0").unwrap(),
            "http://rightsstatements.org/vocab/NoC-US/1.0/"
        );
        assert_eq!(
            rights_uri("http://rightsstatements.org/vocab/Free/1.0/"),
            None
        );
    }
}
