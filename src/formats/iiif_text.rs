//! Builds the IIIF annotations that carry a page's text, and the responses of IIIF Content Search.

use serde_json::{Value as Json, json};
use uuid::Uuid;

use super::iiif::{PRESENTATION, PixelDimensions, service_path};
use crate::model::page_text::{PlacedWord, Region, enclosing_region, without_soft_hyphens};

/// Both versions are offered, since Mirador and the Universal Viewer know only the first.
#[derive(Clone, Copy)]
pub enum SearchVersion {
    One,
    Two,
}

pub fn annotations_path(scan: Uuid, page: u32) -> String {
    format!("{}/annotations.json", service_path(scan, page))
}

/// `url` is that of the record's folder, such as `https://example.org/iiif/UUID`.
pub fn search_services(url: &str) -> Json {
    json!([
        { "@id": format!("{url}/search1"), "@type": "SearchService1", "profile": "http://iiif.io/api/search/1/search" },
        { "id": format!("{url}/search"), "type": "SearchService2" },
    ])
}

/// Some words, and the part of a canvas on which they stand.
pub struct TextAnnotation {
    pub id: String,
    text: String,
    target: String,
}

pub struct TextCanvas {
    pub id: String,
    pub size: PixelDimensions,
}

impl TextCanvas {
    /// Words whose place is not known are given the entire canvas. Of a divided word, only the first
    /// part counts.
    pub fn annotation(&self, name: &str, words: &[&PlacedWord]) -> TextAnnotation {
        let texts: Vec<String> = words
            .iter()
            .map(|word| without_soft_hyphens(word.text))
            .collect();
        let region: Option<Region> = words
            .iter()
            .filter_map(|word| word.regions.first().copied())
            .reduce(enclosing_region);
        let [left, top, width, height] = region.unwrap_or([0.0, 0.0, 1.0, 1.0]);
        let across = |share: f32| (share.max(0.0) * self.size.0 as f32).round() as u32;
        let down = |share: f32| (share.max(0.0) * self.size.1 as f32).round() as u32;
        TextAnnotation {
            id: format!("{}/{name}", self.id),
            text: texts.join(" "),
            target: format!(
                "{}#xywh={},{},{},{}",
                self.id,
                across(left),
                down(top),
                across(width).max(1),
                down(height).max(1)
            ),
        }
    }
}

impl TextAnnotation {
    fn to_json(&self) -> Json {
        json!({
            "id": self.id,
            "type": "Annotation",
            "motivation": "supplementing",
            "body": { "type": "TextualBody", "format": "text/plain", "value": self.text },
            "target": self.target,
        })
    }
}

/// Returns a page's text as an annotation for each line.
pub fn annotation_page(url: &str, canvas: &TextCanvas, lines: &[Vec<PlacedWord>]) -> Json {
    let mut items = Vec::new();
    for line in lines.iter().filter(|line| !line.is_empty()) {
        let words: Vec<&PlacedWord> = line.iter().collect();
        items.push(
            canvas
                .annotation(&format!("line-{}", items.len() + 1), &words)
                .to_json(),
        );
    }
    json!({ "@context": PRESENTATION, "id": url, "type": "AnnotationPage", "items": items })
}

/// One match, with the words on either side of it.
pub struct TextHit {
    pub annotation: TextAnnotation,
    pub before: String,
    pub after: String,
}

/// One page of the results of a search.
pub struct SearchResponse<'a> {
    pub url: &'a str,
    pub next_url: Option<String>,
    pub hits: &'a [TextHit],
}

impl SearchResponse<'_> {
    pub fn to_json(&self, version: SearchVersion) -> Json {
        match version {
            SearchVersion::One => self.version_1(),
            SearchVersion::Two => self.version_2(),
        }
    }

    fn version_1(&self) -> Json {
        let (mut resources, mut hits) = (Vec::new(), Vec::new());
        for TextHit {
            annotation,
            before,
            after,
        } in self.hits
        {
            resources.push(json!({
                "@id": annotation.id,
                "@type": "oa:Annotation",
                "motivation": "sc:painting",
                "resource": { "@type": "cnt:ContentAsText", "chars": escape_markup(&annotation.text) },
                "on": annotation.target,
            }));
            hits.push(json!({
                "@type": "search:Hit",
                "annotations": [annotation.id],
                "match": escape_markup(&annotation.text),
                "before": escape_markup(before),
                "after": escape_markup(after),
            }));
        }
        let mut response = json!({
            "@context": ["http://iiif.io/api/presentation/2/context.json", "http://iiif.io/api/search/1/context.json"],
            "@id": self.url,
            "@type": "sc:AnnotationList",
            "resources": resources,
            "hits": hits,
        });
        if let Some(next) = &self.next_url {
            response["next"] = json!(next);
        }
        response
    }

    fn version_2(&self) -> Json {
        let (mut items, mut contexts) = (Vec::new(), Vec::new());
        for TextHit {
            annotation,
            before,
            after,
        } in self.hits
        {
            items.push(annotation.to_json());
            let selector = json!({ "type": "TextQuoteSelector", "prefix": before, "exact": annotation.text, "suffix": after });
            contexts.push(json!({
                "id": format!("{}/context", annotation.id),
                "type": "Annotation",
                "motivation": "contextualizing",
                "target": { "type": "SpecificResource", "source": annotation.id, "selector": [selector] },
            }));
        }
        let mut response = json!({
            "@context": "http://iiif.io/api/search/2/context.json",
            "id": self.url,
            "type": "AnnotationPage",
            "items": items,
            "annotations": [{ "type": "AnnotationPage", "items": contexts }],
        });
        if let Some(next) = &self.next_url {
            response["next"] = json!({ "id": next, "type": "AnnotationPage" });
        }
        response
    }
}

/// Version 1 cannot say that a text is plain, and viewers show it as HTML.
fn escape_markup(text: &str) -> String {
    quick_xml::escape::partial_escape(text).into_owned()
}
