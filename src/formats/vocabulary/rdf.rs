//! SKOS, SKOS-XL, MADS and the Getty's own terms, in any of RDF's syntaxes. Nothing is ever fetched.

use std::io::Read;
use std::path::Path;

use oxrdf::{NamedOrBlankNode, Term};
use oxrdfio::{
    JsonLdProfile, JsonLdProfileSet, LoadedDocument, RdfFormat, RdfParseError, RdfParser,
};
use serde::Deserialize;

use super::fact::{FactSink, TermFact, TermLabel, bad_vocabulary_error};
use crate::error::{Error, Result};
use crate::model::text::{normalize, one_line};

#[derive(Clone, Copy)]
pub enum RdfSyntax {
    Rdf(RdfFormat),
    /// What the Getty's service answers for one subject: rows of Subject, Predicate and Object.
    SparqlJson,
}

impl RdfSyntax {
    pub fn detect(start: &str) -> Option<Self> {
        let first = start
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))?;
        let begins = |words: &[&str]| {
            words.iter().any(|word| {
                first
                    .get(..word.len())
                    .is_some_and(|own| own.eq_ignore_ascii_case(word))
            })
        };
        let is_json = (first.starts_with('{') || first.starts_with('['))
            && start.contains("\":") | start.contains("\" :");
        Some(match first.split(['>', ' ']).next()? {
            _ if is_json && start.contains("\"vars\"") => Self::SparqlJson,
            _ if is_json => Self::Rdf(RdfFormat::JsonLd {
                profile: JsonLdProfileSet::empty(),
            }),
            // Turtle takes in N-Triples.
            word if word.starts_with('<')
                && (word.contains("://") || word.starts_with("<urn:")) =>
            {
                Self::Rdf(RdfFormat::Turtle)
            }
            _ if begins(&["@prefix", "@base", "_:"])
                || (begins(&["prefix ", "base "]) && first.contains('<')) =>
            {
                Self::Rdf(RdfFormat::Turtle)
            }
            _ if begins(&["<?xml", "<!", "<rdf"])
                || (first.starts_with('<') && start.contains("xmlns")) =>
            {
                Self::Rdf(RdfFormat::RdfXml)
            }
            _ => return None,
        })
    }
}

enum RdfObject<'a> {
    Node(String),
    Literal(&'a str, Option<&'a str>),
}

const HINT: &str =
    "download it again, as N-Triples, Turtle, RDF/XML or JSON-LD; the TGM may also be tagged text";

pub fn read(path: &Path, syntax: RdfSyntax, content: impl Read, take: FactSink) -> Result<()> {
    let RdfSyntax::Rdf(format) = syntax else {
        return read_results(path, content, take);
    };
    // Each file has blank nodes of its own.
    let blank = |name: &str| format!("_:{}#{name}", path.display());
    for quad in RdfParser::from_format(format)
        .lenient()
        .for_reader(content)
        .with_document_loader(context)
    {
        let quad = quad.map_err(|cause| match cause {
            RdfParseError::Io(cause) => Error::reading(path, &cause),
            RdfParseError::Syntax(cause) => bad_vocabulary_error(
                path,
                format!("it is not sound {}: {cause}", format.name()),
                HINT,
            ),
        })?;
        let subject = match &quad.subject {
            NamedOrBlankNode::NamedNode(node) => node.as_str(),
            NamedOrBlankNode::BlankNode(node) => &blank(node.as_str()),
        };
        let object = match &quad.object {
            Term::NamedNode(node) => RdfObject::Node(node.as_str().to_owned()),
            Term::BlankNode(node) => RdfObject::Node(blank(node.as_str())),
            Term::Literal(literal) => RdfObject::Literal(literal.value(), literal.language()),
        };
        give(subject, quad.predicate.as_str(), object, take)?;
    }
    Ok(())
}

/// The Getty's JSON-LD refers to Linked Art's context. This stands in for the little of it that terms use.
fn context(url: &str) -> Result<LoadedDocument, Box<dyn std::error::Error + Send + Sync>> {
    const LINKED_ART: &str = r#"{"@context": {"id": "@id", "type": "@type", "skos": "http://www.w3.org/2004/02/skos/core#",
        "xl": "http://www.w3.org/2008/05/skos-xl#", "_label": "skos:prefLabel", "identified_by": "xl:altLabel",
        "alternative": "xl:altLabel", "content": "xl:literalForm", "broader": "skos:broader"}}"#;
    if !url.contains("://linked.art/") {
        return Err("its context is on the web, and vracat uses no network".into());
    }
    let format = RdfFormat::JsonLd {
        profile: JsonLdProfile::Context.into(),
    };
    Ok(LoadedDocument {
        url: url.to_owned(),
        content: LINKED_ART.into(),
        format,
    })
}

fn read_results(path: &Path, content: impl Read, take: FactSink) -> Result<()> {
    #[derive(Deserialize)]
    struct SparqlResponse {
        results: SparqlResults,
    }
    #[derive(Deserialize)]
    struct SparqlResults {
        bindings: Vec<SparqlBinding>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct SparqlBinding {
        subject: SparqlTerm,
        predicate: SparqlTerm,
        object: SparqlTerm,
    }
    #[derive(Deserialize)]
    struct SparqlTerm {
        r#type: String,
        value: String,
        #[serde(rename = "xml:lang")]
        language: Option<String>,
    }
    let answer: SparqlResponse = serde_json::from_reader(content).map_err(|cause| {
        bad_vocabulary_error(
            path,
            format!("it is not rows of Subject, Predicate and Object: {cause}"),
            HINT,
        )
    })?;
    answer.results.bindings.into_iter().try_for_each(
        |SparqlBinding {
             subject,
             predicate,
             object,
         }| {
            let is_text = object.r#type.ends_with("literal");
            let own = if is_text {
                RdfObject::Literal(&object.value, object.language.as_deref())
            } else {
                RdfObject::Node(object.value.clone())
            };
            give(&subject.value, &predicate.value, own, take)
        },
    )
}

fn give(subject: &str, predicate: &str, object: RdfObject, take: FactSink) -> Result<()> {
    const ONTOLOGIES: [&str; 5] = [
        "/skos/core",
        "/skos-xl",
        "/mads/rdf/v1",
        "vocab.getty.edu/ontology",
        "22-rdf-syntax-ns",
    ];
    let known = predicate
        .split_once('#')
        .filter(|(ontology, _)| ONTOLOGIES.iter().any(|known| ontology.ends_with(known)));
    let Some((_, name)) = known else {
        return Ok(());
    };
    let fact = match object {
        RdfObject::Literal(text, language) => {
            let language = language.map(str::to_ascii_lowercase);
            let rank = language.map_or(2, |language| {
                if language.split('-').next() == Some("en") {
                    1
                } else {
                    3
                }
            });
            let text = one_line(&normalize(text));
            match name {
                _ if text.is_empty() => return Ok(()),
                "prefLabel" | "authoritativeLabel" => TermFact::Label(TermLabel::Text(text, rank)),
                "altLabel" | "hiddenLabel" => TermFact::Variant(TermLabel::Text(text, rank)),
                "literalForm" | "variantLabel" => TermFact::Form(text, rank),
                // The Getty's label without its qualifier.
                "term" => TermFact::Form(text, u8::MAX),
                "scopeNote" | "definition" | "definitionNote" | "note" if rank < 3 => {
                    TermFact::Note(text)
                }
                _ => return Ok(()),
            }
        }
        RdfObject::Node(node) => match name {
            "prefLabelGVP" => TermFact::Label(TermLabel::Of(node, true)),
            "prefLabel" => TermFact::Label(TermLabel::Of(node, false)),
            "altLabel" | "hiddenLabel" | "hasVariant" => {
                TermFact::Variant(TermLabel::Of(node, false))
            }
            "broader" | "broaderPreferred" | "broaderGeneric" | "hasBroaderAuthority" => {
                TermFact::Broader(node)
            }
            "narrower" | "hasNarrowerAuthority" => {
                return take(&node, TermFact::Broader(subject.to_owned()));
            }
            "inScheme" | "isMemberOfMADSScheme" | "topConceptOf" => TermFact::Member,
            "hasMADSSchemeMember" | "hasTopConcept" => return take(&node, TermFact::Member),
            "type"
                if [
                    "Scheme",
                    "#ObsoleteSubject",
                    "#DeprecatedAuthority",
                    "#MADSCollection",
                ]
                .iter()
                .any(|end| node.ends_with(end)) =>
            {
                TermFact::NoTerm
            }
            _ => return Ok(()),
        },
    };
    take(subject, fact)
}
