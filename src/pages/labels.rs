//! Labels for boxes and folders, laid out for sheets that stationers sell.

use maud::{Markup, html};
use qrcode::{Color, QrCode};

use super::printout::printable_document;
use crate::views::printouts::ContainerLabelRow;

/// A sheet of labels. Lengths are in millimetres.
pub struct LabelSheet {
    pub name: &'static str,
    paper_size: &'static str,
    columns: usize,
    rows: usize,
    width: f32,
    height: f32,
    left_margin: f32,
    top_margin: f32,
    column_gap: f32,
}

impl LabelSheet {
    /// The first, if none has the name.
    pub fn find_or_default(name: &str) -> &'static Self {
        LABEL_SHEETS
            .iter()
            .find(|stock| stock.name == name)
            .unwrap_or(&LABEL_SHEETS[0])
    }

    pub fn describe(&self) -> String {
        format!(
            "{}: {} on {} paper",
            self.name,
            self.columns * self.rows,
            self.paper_size
        )
    }
}

pub const LABEL_SHEETS: [LabelSheet; 3] = [
    LabelSheet {
        name: "avery-5163",
        paper_size: "letter",
        columns: 2,
        rows: 5,
        width: 101.6,
        height: 50.8,
        left_margin: 3.97,
        top_margin: 12.7,
        column_gap: 4.76,
    },
    LabelSheet {
        name: "avery-5160",
        paper_size: "letter",
        columns: 3,
        rows: 10,
        width: 66.68,
        height: 25.4,
        left_margin: 4.76,
        top_margin: 12.7,
        column_gap: 3.18,
    },
    LabelSheet {
        name: "avery-l7163",
        paper_size: "A4",
        columns: 2,
        rows: 7,
        width: 99.1,
        height: 38.1,
        left_margin: 4.65,
        top_margin: 15.15,
        column_gap: 2.5,
    },
];

/// `skip` labels at the start of the first sheet have been used already.
pub fn label_document(stock: &LabelSheet, skip: usize, rows: &[ContainerLabelRow]) -> Markup {
    let LabelSheet {
        paper_size: paper,
        columns,
        width,
        height,
        left_margin: left,
        top_margin: top,
        column_gap: gap,
        ..
    } = stock;
    let style = format!(
        "@page {{ size: {paper}; margin: 0; @bottom-right {{ content: none; }} }}
         .sheet {{ padding: {top}mm 0 0 {left}mm; grid-template-columns: repeat({columns}, {width}mm);
                   grid-auto-rows: {height}mm; column-gap: {gap}mm; font-size: {:.1}pt; }}
         main {{ max-width: none; margin: 0; }}
         .label svg {{ width: {:.1}mm; }}",
        2.0 + height / 5.6,
        (height * 0.8).min(30.0)
    );
    let on_a_sheet = columns * stock.rows;
    let places: Vec<Option<&ContainerLabelRow>> = std::iter::repeat_n(None, skip % on_a_sheet)
        .chain(rows.iter().map(Some))
        .collect();
    let body = html! {
        main {
            h1.unseen { "Labels" }
            @for sheet in places.chunks(on_a_sheet) {
                div.sheet { @for place in sheet { div.label { @if let Some(sticker) = place { (label(sticker)) } } } }
            }
        }
    };
    printable_document("Labels", &style, body)
}

fn label(sticker: &ContainerLabelRow) -> Markup {
    let is_box = sticker.folder.is_empty();
    let name = if is_box {
        &sticker.box_label
    } else {
        &sticker.folder
    };
    html! {
        div {
            @if !sticker.repository.is_empty() { p.line.quiet { (sticker.repository) } }
            p.line { b { (sticker.collection) @if !is_box { @if !sticker.collection.is_empty() { ", " } (sticker.box_label) } } }
            @if !sticker.collection.ends_with(&sticker.collection_title) { p.line[!is_box].brief[is_box] { (sticker.collection_title) } }
            p.name.brief.long[name.chars().count() > 14] { (name) }
            p.brief { (sticker.contents) (sticker.barcode) }
        }
        (qr(&sticker.code))
    }
}

/// A text too long for any QR code gets none.
fn qr(text: &str) -> Markup {
    const QUIET: usize = 2;
    let Ok(code) = QrCode::new(text) else {
        return html! {};
    };
    let width = code.width();
    let dark = code
        .to_colors()
        .into_iter()
        .enumerate()
        .filter(|(_, colour)| *colour == Color::Dark);
    let path: String = dark
        .map(|(at, _)| format!("M{} {}h1v1h-1z", at % width + QUIET, at / width + QUIET))
        .collect();
    html! { svg viewBox={ "0 0 " (width + 2 * QUIET) " " (width + 2 * QUIET) } role="img" aria-label=(text) shape-rendering="crispEdges" { path d=(path) {} } }
}
