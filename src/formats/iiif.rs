//! IIIF Presentation 3, and a level 0 Image API 3 service.

use serde_json::{Value as Json, json};
use uuid::Uuid;

use crate::model::file::PreviewSize;

const PRESENTATION: &str = "http://iiif.io/api/presentation/3/context.json";

/// Width and height.
pub type PixelDimensions = (u32, u32);

/// What is said of a manifest, a collection or a canvas. Every address is whole.
#[derive(Default)]
pub struct IiifResource {
    pub id: String,
    pub label: String,
    pub summary: String,
    pub metadata: Vec<(String, Vec<String>)>,
    pub rights: Vec<String>,
    pub thumbnail: Option<String>,
    pub homepage: Option<String>,
}

pub struct Canvas {
    pub resource: IiifResource,
    pub service_url: String,
    pub size: PixelDimensions,
}

pub fn manifest_path(record: Uuid) -> String {
    format!("iiif/{record}/manifest.json")
}

/// `of` is a record's UUID, or the path of an exhibit.
pub fn collection_path(of: impl std::fmt::Display) -> String {
    format!("iiif/{of}/collection.json")
}

/// The page is counted from 0, but from 1 in the address.
pub fn service_path(scan: Uuid, page: u32) -> String {
    format!("iiif/{scan}/{}", page + 1)
}

/// Each size that a service answers to, with the picture that it gives. `sizes` are those of [`Size::ALL`].
pub fn size_names(sizes: &[PixelDimensions; 3]) -> Vec<(String, PreviewSize)> {
    let mut names: Vec<_> = sizes
        .iter()
        .zip(PreviewSize::ALL)
        .map(|((w, h), size)| (format!("{w},{h}"), size))
        .collect();
    names.dedup_by(|a, b| a.0 == b.0);
    names.push(("max".to_owned(), PreviewSize::Research));
    names
}

pub fn image_info_json(service: &str, sizes: &[PixelDimensions; 3]) -> Json {
    let ((width, height), mut sizes) = (sizes[2], sizes.to_vec());
    sizes.dedup();
    json!({
        "@context": "http://iiif.io/api/image/3/context.json",
        "id": service,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level0",
        "width": width,
        "height": height,
        "sizes": sizes.iter().map(|(width, height)| json!({ "width": width, "height": height })).collect::<Json>(),
    })
}

pub fn manifest(about: &IiifResource, canvases: &[Canvas]) -> Json {
    top("Manifest", about, canvases.iter().map(canvas).collect())
}

/// A member is a collection if its address is that of one.
pub fn collection(about: &IiifResource, members: &[IiifResource]) -> Json {
    let kind = |member: &IiifResource| {
        if member.id.ends_with("/collection.json") {
            "Collection"
        } else {
            "Manifest"
        }
    };
    top(
        "Collection",
        about,
        members
            .iter()
            .map(|member| described(kind(member), member, Json::Null))
            .collect(),
    )
}

fn top(kind: &str, about: &IiifResource, items: Json) -> Json {
    let mut whole = described(kind, about, json!({ "@context": PRESENTATION }));
    whole["items"] = items;
    whole
}

fn canvas(
    Canvas {
        resource: about,
        service_url: service,
        size: (width, height),
    }: &Canvas,
) -> Json {
    let body = json!({
        "id": format!("{service}/full/max/0/default.jpg"),
        "type": "Image",
        "format": "image/jpeg",
        "width": width,
        "height": height,
        "service": [{ "id": service, "type": "ImageService3", "profile": "level0" }],
    });
    let id = &about.id;
    let painting = json!({ "id": format!("{id}/painting"), "type": "Annotation", "motivation": "painting", "body": body, "target": id });
    let mut canvas = described("Canvas", about, Json::Null);
    (canvas["width"], canvas["height"]) = (json!(width), json!(height));
    canvas["items"] =
        json!([{ "id": format!("{id}/page"), "type": "AnnotationPage", "items": [painting] }]);
    canvas
}

fn described(kind: &str, about: &IiifResource, mut own: Json) -> Json {
    let pair = |label: &str, texts: &[String]| json!({ "label": { "none": [as_text(label)] }, "value": { "none": texts.iter().map(|text| as_text(text)).collect::<Json>() } });
    let label = json!({ "none": [about.label] });
    (own["id"], own["type"], own["label"]) = (json!(about.id), json!(kind), label.clone());
    if !about.summary.is_empty() {
        own["summary"] = json!({ "none": [as_text(&about.summary)] });
    }
    if !about.metadata.is_empty() {
        own["metadata"] = about
            .metadata
            .iter()
            .map(|(label, texts)| pair(label, texts))
            .collect();
    }
    if !about.rights.is_empty() {
        own["requiredStatement"] = pair("Rights", &about.rights);
    }
    if let Some(statement) = about.rights.iter().find_map(|text| rights_uri(text)) {
        own["rights"] = json!(statement);
    }
    if let Some(thumbnail) = &about.thumbnail {
        own["thumbnail"] = json!([{ "id": thumbnail, "type": "Image", "format": "image/jpeg" }]);
    }
    if let Some(page) = &about.homepage {
        own["homepage"] =
            json!([{ "id": page, "type": "Text", "label": label, "format": "text/html" }]);
    }
    own
}

/// Viewers read these values as HTML, so one that might be taken for any is made into HTML that says the same.
fn as_text(text: &str) -> String {
    if !text.contains(['<', '&']) {
        return text.to_owned();
    }
    format!(
        "<span>{}</span>",
        text.replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
    )
}

/// The address in a text of a Creative Commons licence or a standard rights statement, in the one form that IIIF allows.
pub fn rights_uri(text: &str) -> Option<String> {
    const STARTS: [&str; 3] = [
        "creativecommons.org/licenses/",
        "creativecommons.org/publicdomain/",
        "rightsstatements.org/vocab/",
    ];
    let text = text.replace("rightsstatements.org/page/", STARTS[2]);
    let (start, rest) = STARTS
        .iter()
        .find_map(|start| Some((start, text.split_once(start)?.1)))?;
    let path = rest
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-./".contains(c))
        .next()?
        .trim_end_matches('.');
    let is_page =
        |step: &&str| step.is_empty() || step.starts_with("deed") || step.starts_with("legalcode");
    let steps: Vec<&str> = path.split('/').take_while(|step| !is_page(step)).collect();
    (steps.len() > 1).then(|| format!("http://{start}{}/", steps.join("/")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_licence_is_known_by_any_address_that_a_browser_shows_for_it() {
        let found = |text| rights_uri(text).unwrap_or_default();
        assert_eq!(
            found("CC BY (https://creativecommons.org/licenses/by/4.0/deed.en)."),
            "http://creativecommons.org/licenses/by/4.0/"
        );
        assert_eq!(
            found("https://rightsstatements.org/page/NoC-US/1.0/?language=en"),
            "http://rightsstatements.org/vocab/NoC-US/1.0/"
        );
        assert_eq!(found("See creativecommons.org/licenses/ for more"), "");
    }
}
