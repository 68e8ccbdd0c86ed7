//! The rows of the printed reports, and the page around them. A row's names are its CSV headings and JSON keys.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde::Serialize;

/// An original to fetch. One that cannot be found has no box.
#[derive(Debug, Default, Serialize)]
pub struct Pull {
    pub shelf: String,
    pub collection: String,
    pub collection_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub barcode: String,
    pub folder: String,
    pub id: String,
    pub title: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub certain: bool,
    pub restricted: bool,
    /// The other records that led to it.
    pub asked_for: String,
}

#[derive(Debug, Default, Serialize)]
pub struct Sticker {
    pub repository: String,
    pub collection: String,
    pub collection_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    /// Empty on a box's own label.
    pub folder: String,
    pub contents: String,
    pub barcode: String,
    /// What its QR code says.
    pub code: String,
}

#[derive(Debug, Default, Serialize)]
pub struct Contact {
    /// The collection and box of its original.
    pub place: String,
    pub folder: String,
    pub id: String,
    pub title: String,
    pub file: String,
    pub pixels: String,
    pub resolution: String,
    pub status: &'static str,
    #[serde(skip)]
    pub picture: Option<Vec<u8>>,
}

/// How far the scanning of one box has got. The last four counts add up to `items`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Headway {
    pub series: String,
    pub series_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub items: u64,
    pub scanned: u64,
    pub probably_scanned: u64,
    pub awaited: u64,
    pub remaining: u64,
}

/// A page that needs nothing from elsewhere. `style` is the program's own, never a user's.
pub fn document(title: &str, style: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("print.css"))) (PreEscaped(style)) }
            }
            body { (body) }
        }
    }
}
