//! Builds JSON for IIIF Presentation API 3, and for a level 0 Image API 3 service.

use serde_json::{Value as Json, json};
use uuid::Uuid;

use crate::model::file::PreviewSize;
use crate::model::rights::rights_uri;

pub const PRESENTATION: &str = "http://iiif.io/api/presentation/3/context.json";

/// Width and height.
pub type PixelDimensions = (u32, u32);

/// The descriptive properties of a manifest, a collection or a canvas. All URLs are absolute.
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
    /// `level0` or `level1`.
    pub service_profile: &'static str,
    pub size: PixelDimensions,
    /// The URL of the annotations that hold its text, if it has any.
    pub text_url: Option<String>,
}

pub fn manifest_path(record: Uuid) -> String {
    format!("iiif/{record}/manifest.json")
}

/// `owner` is a record's UUID, or the path of an exhibit.
pub fn collection_path(owner: impl std::fmt::Display) -> String {
    format!("iiif/{owner}/collection.json")
}

/// `page` counts from 0, but the path counts from 1.
pub fn service_path(scan: Uuid, page: u32) -> String {
    format!("iiif/{scan}/{}", page + 1)
}

/// Returns each size parameter that a service accepts, with the preview that it serves. `sizes` are
/// the dimensions of [`PreviewSize::ALL`].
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

/// The last of `sizes` is that of the whole picture.
pub fn image_info_json(service: &str, sizes: &[PixelDimensions]) -> Json {
    let (width, height) = sizes.last().copied().unwrap_or_default();
    let mut distinct_sizes = sizes.to_vec();
    distinct_sizes.dedup();
    let sizes: Json = distinct_sizes
        .iter()
        .map(|(width, height)| json!({ "width": width, "height": height }))
        .collect();
    json!({
        "@context": "http://iiif.io/api/image/3/context.json",
        "id": service,
        "type": "ImageService3",
        "protocol": "http://iiif.io/api/image",
        "profile": "level0",
        "width": width,
        "height": height,
        "sizes": sizes,
    })
}

pub fn manifest(resource: &IiifResource, canvases: &[Canvas]) -> Json {
    document(
        "Manifest",
        resource,
        canvases.iter().map(canvas_json).collect(),
    )
}

/// A member is a collection if its URL is that of a collection, and otherwise a manifest.
pub fn collection(resource: &IiifResource, members: &[IiifResource]) -> Json {
    document(
        "Collection",
        resource,
        members.iter().map(member_json).collect(),
    )
}

fn document(kind: &str, resource: &IiifResource, items: Json) -> Json {
    let mut document = json!({ "@context": PRESENTATION });
    add_properties(&mut document, kind, resource);
    document["items"] = items;
    document
}

fn member_json(member: &IiifResource) -> Json {
    let kind = if member.id.ends_with("/collection.json") {
        "Collection"
    } else {
        "Manifest"
    };
    let mut object = json!({});
    add_properties(&mut object, kind, member);
    object
}

fn canvas_json(canvas: &Canvas) -> Json {
    let id = &canvas.resource.id;
    let service = &canvas.service_url;
    let (width, height) = canvas.size;
    let body = json!({
        "id": format!("{service}/full/max/0/default.jpg"),
        "type": "Image",
        "format": "image/jpeg",
        "width": width,
        "height": height,
        "service": [{ "id": service, "type": "ImageService3", "profile": canvas.service_profile }],
    });
    let painting = json!({
        "id": format!("{id}/painting"),
        "type": "Annotation",
        "motivation": "painting",
        "body": body,
        "target": id,
    });
    let mut object = json!({});
    add_properties(&mut object, "Canvas", &canvas.resource);
    if let Some(url) = &canvas.text_url {
        object["annotations"] = json!([{ "id": url, "type": "AnnotationPage" }]);
    }
    object["width"] = json!(width);
    object["height"] = json!(height);
    object["items"] =
        json!([{ "id": format!("{id}/page"), "type": "AnnotationPage", "items": [painting] }]);
    object
}

fn add_properties(object: &mut Json, kind: &str, resource: &IiifResource) {
    let label = json!({ "none": [resource.label] });
    object["id"] = json!(resource.id);
    object["type"] = json!(kind);
    object["label"] = label.clone();
    if !resource.summary.is_empty() {
        object["summary"] = json!({ "none": [escape_html(&resource.summary)] });
    }
    if !resource.metadata.is_empty() {
        object["metadata"] = resource
            .metadata
            .iter()
            .map(|(label, texts)| label_and_value(label, texts))
            .collect();
    }
    if !resource.rights.is_empty() {
        object["requiredStatement"] = label_and_value("Rights", &resource.rights);
    }
    if let Some(statement) = resource.rights.iter().find_map(|text| rights_uri(text)) {
        object["rights"] = json!(statement);
    }
    if let Some(thumbnail) = &resource.thumbnail {
        object["thumbnail"] = json!([{ "id": thumbnail, "type": "Image", "format": "image/jpeg" }]);
    }
    if let Some(page) = &resource.homepage {
        object["homepage"] =
            json!([{ "id": page, "type": "Text", "label": label, "format": "text/html" }]);
    }
}

fn label_and_value(label: &str, texts: &[String]) -> Json {
    let texts: Json = texts.iter().map(|text| escape_html(text)).collect();
    json!({ "label": { "none": [escape_html(label)] }, "value": { "none": texts } })
}

/// Viewers treat values as HTML, so text that could be mistaken for markup is escaped and wrapped.
fn escape_html(text: &str) -> String {
    if !text.contains(['<', '&']) {
        return text.to_owned();
    }
    let escaped = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<span>{escaped}</span>")
}
