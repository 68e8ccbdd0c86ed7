//! Reads vocabularies in SKOS, SKOS-XL, MADS and the Getty ontology, in any RDF syntax.
//!
//! Nothing is fetched from the network.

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

const DOWNLOAD_HINT: &str =
    "download it again, as N-Triples, Turtle, RDF/XML or JSON-LD; the TGM may also be tagged text";

/// The endings of the namespaces whose predicates are read.
const ONTOLOGIES: [&str; 5] = [
    "/skos/core",
    "/skos-xl",
    "/mads/rdf/v1",
    "vocab.getty.edu/ontology",
    "22-rdf-syntax-ns",
];

/// The endings of the RDF types whose instances are not terms.
const NON_TERM_TYPES: [&str; 4] = [
    "Scheme",
    "#ObsoleteSubject",
    "#DeprecatedAuthority",
    "#MADSCollection",
];

/// The part of the Linked Art JSON-LD context that terms use.
const LINKED_ART_CONTEXT: &str = r#"{"@context": {
    "id": "@id",
    "type": "@type",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xl": "http://www.w3.org/2008/05/skos-xl#",
    "_label": "skos:prefLabel",
    "identified_by": "xl:altLabel",
    "alternative": "xl:altLabel",
    "content": "xl:literalForm",
    "broader": "skos:broader"
}}"#;

// Label ranks. The label with the lowest rank is preferred.
const RANK_ENGLISH: u8 = 1;
const RANK_NO_LANGUAGE: u8 = 2;
const RANK_OTHER_LANGUAGE: u8 = 3;
const RANK_UNQUALIFIED: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub enum RdfSyntax {
    Rdf(RdfFormat),
    /// The Getty's SPARQL response for one subject: rows of Subject, Predicate and Object.
    SparqlJson,
}

impl RdfSyntax {
    /// Detects the syntax from the start of a file. Returns `None` if the file is not RDF.
    pub fn detect(start: &str) -> Option<Self> {
        let first_line = start
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with('#'))?;
        let has_json_key = start.contains("\":") || start.contains("\" :");
        if first_line.starts_with(['{', '[']) && has_json_key {
            if start.contains("\"vars\"") {
                return Some(Self::SparqlJson);
            }
            let profile = JsonLdProfileSet::empty();
            return Some(Self::Rdf(RdfFormat::JsonLd { profile }));
        }
        if is_turtle(first_line) {
            return Some(Self::Rdf(RdfFormat::Turtle));
        }
        let is_xml = starts_with_any(first_line, &["<?xml", "<!", "<rdf"])
            || (first_line.starts_with('<') && start.contains("xmlns"));
        if is_xml {
            return Some(Self::Rdf(RdfFormat::RdfXml));
        }
        None
    }
}

/// Whether a line can start a file in Turtle, or in its subset N-Triples.
fn is_turtle(line: &str) -> bool {
    let first_word = line.split(['>', ' ']).next().unwrap_or_default();
    let starts_with_iri = first_word.starts_with('<')
        && (first_word.contains("://") || first_word.starts_with("<urn:"));
    starts_with_iri
        || starts_with_any(line, &["@prefix", "@base", "_:"])
        || (starts_with_any(line, &["prefix ", "base "]) && line.contains('<'))
}

/// Whether `line` starts with one of the prefixes, ignoring ASCII case.
fn starts_with_any(line: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| {
        line.get(..prefix.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    })
}

enum RdfObject<'a> {
    Node(String),
    Literal {
        text: &'a str,
        language: Option<&'a str>,
    },
}

pub fn read(path: &Path, syntax: RdfSyntax, content: impl Read, emit: FactSink) -> Result<()> {
    match syntax {
        RdfSyntax::Rdf(format) => read_triples(path, format, content, emit),
        RdfSyntax::SparqlJson => read_sparql_json(path, content, emit),
    }
}

fn read_triples(path: &Path, format: RdfFormat, content: impl Read, emit: FactSink) -> Result<()> {
    // Blank node names are local to a file, so qualify them with its path.
    let blank_node_id = |name: &str| format!("_:{}#{name}", path.display());
    let parser = RdfParser::from_format(format)
        .lenient()
        .for_reader(content)
        .with_document_loader(load_context);
    for quad in parser {
        let quad = quad.map_err(|cause| match cause {
            RdfParseError::Io(cause) => Error::reading(path, &cause),
            RdfParseError::Syntax(cause) => {
                let message = format!("it is not valid {}: {cause}", format.name());
                bad_vocabulary_error(path, message, DOWNLOAD_HINT)
            }
        })?;
        let subject = match &quad.subject {
            NamedOrBlankNode::NamedNode(node) => node.as_str(),
            NamedOrBlankNode::BlankNode(node) => &blank_node_id(node.as_str()),
        };
        let object = match &quad.object {
            Term::NamedNode(node) => RdfObject::Node(node.as_str().to_owned()),
            Term::BlankNode(node) => RdfObject::Node(blank_node_id(node.as_str())),
            Term::Literal(literal) => RdfObject::Literal {
                text: literal.value(),
                language: literal.language(),
            },
        };
        emit_triple(subject, quad.predicate.as_str(), object, emit)?;
    }
    Ok(())
}

/// Supplies the Linked Art context, which the Getty's JSON-LD refers to, and refuses any other.
fn load_context(url: &str) -> Result<LoadedDocument, Box<dyn std::error::Error + Send + Sync>> {
    if !url.contains("://linked.art/") {
        return Err("its context is on the web, and vracat uses no network".into());
    }
    Ok(LoadedDocument {
        url: url.to_owned(),
        content: LINKED_ART_CONTEXT.into(),
        format: RdfFormat::JsonLd {
            profile: JsonLdProfile::Context.into(),
        },
    })
}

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

fn read_sparql_json(path: &Path, content: impl Read, emit: FactSink) -> Result<()> {
    let response: SparqlResponse = serde_json::from_reader(content).map_err(|cause| {
        let message = format!("it is not rows of Subject, Predicate and Object: {cause}");
        bad_vocabulary_error(path, message, DOWNLOAD_HINT)
    })?;
    for row in response.results.bindings {
        let object = if row.object.r#type.ends_with("literal") {
            RdfObject::Literal {
                text: &row.object.value,
                language: row.object.language.as_deref(),
            }
        } else {
            RdfObject::Node(row.object.value)
        };
        emit_triple(&row.subject.value, &row.predicate.value, object, emit)?;
    }
    Ok(())
}

/// Emits the fact that a triple expresses, if its predicate is a supported one.
fn emit_triple(subject: &str, predicate: &str, object: RdfObject, emit: FactSink) -> Result<()> {
    let Some((ontology, property)) = predicate.split_once('#') else {
        return Ok(());
    };
    if !ONTOLOGIES.iter().any(|known| ontology.ends_with(known)) {
        return Ok(());
    }
    let fact = match object {
        RdfObject::Literal { text, language } => literal_fact(property, text, language),
        RdfObject::Node(node) => match property {
            // These are inverse properties, which give a fact about the object.
            "narrower" | "hasNarrowerAuthority" => {
                return emit(&node, TermFact::Broader(subject.to_owned()));
            }
            "hasMADSSchemeMember" | "hasTopConcept" => return emit(&node, TermFact::Member),
            _ => node_fact(property, node),
        },
    };
    match fact {
        Some(fact) => emit(subject, fact),
        None => Ok(()),
    }
}

fn literal_fact(property: &str, text: &str, language: Option<&str>) -> Option<TermFact> {
    let text = one_line(&normalize(text));
    if text.is_empty() {
        return None;
    }
    let rank = language_rank(language);
    Some(match property {
        "prefLabel" | "authoritativeLabel" => TermFact::Label(TermLabel::Text(text, rank)),
        "altLabel" | "hiddenLabel" => TermFact::Variant(TermLabel::Text(text, rank)),
        "literalForm" | "variantLabel" => TermFact::Form(text, rank),
        // The Getty's label without its qualifier.
        "term" => TermFact::Form(text, RANK_UNQUALIFIED),
        "scopeNote" | "definition" | "definitionNote" | "note" if rank != RANK_OTHER_LANGUAGE => {
            TermFact::Note(text)
        }
        _ => return None,
    })
}

fn language_rank(language: Option<&str>) -> u8 {
    let Some(language) = language else {
        return RANK_NO_LANGUAGE;
    };
    let primary_subtag = language.split('-').next().unwrap_or_default();
    if primary_subtag.eq_ignore_ascii_case("en") {
        RANK_ENGLISH
    } else {
        RANK_OTHER_LANGUAGE
    }
}

fn node_fact(property: &str, node: String) -> Option<TermFact> {
    Some(match property {
        "prefLabelGVP" => TermFact::Label(TermLabel::Of(node, true)),
        "prefLabel" => TermFact::Label(TermLabel::Of(node, false)),
        "altLabel" | "hiddenLabel" | "hasVariant" => TermFact::Variant(TermLabel::Of(node, false)),
        "broader" | "broaderPreferred" | "broaderGeneric" | "hasBroaderAuthority" => {
            TermFact::Broader(node)
        }
        "inScheme" | "isMemberOfMADSScheme" | "topConceptOf" => TermFact::Member,
        "type" if NON_TERM_TYPES.iter().any(|ending| node.ends_with(ending)) => TermFact::NotATerm,
        _ => return None,
    })
}
