//! Renders box and folder labels, laid out for commercial label sheets.

use maud::{Markup, html};
use qrcode::{Color, QrCode};

use super::printout::printable_document;
use crate::views::printouts::ContainerLabelRow;

/// The layout of a label sheet. Lengths are in millimetres.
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
    /// Returns the layout with this name, or the first layout if there is none.
    pub fn find_or_default(name: &str) -> &'static Self {
        LABEL_SHEETS
            .iter()
            .find(|sheet| sheet.name == name)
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

/// Renders the labels. The first `skip` positions, which have already been used, are left blank.
pub fn label_document(sheet: &LabelSheet, skip: usize, rows: &[ContainerLabelRow]) -> Markup {
    let labels_per_sheet = sheet.columns * sheet.rows;
    let mut positions: Vec<Option<&ContainerLabelRow>> = vec![None; skip % labels_per_sheet];
    positions.extend(rows.iter().map(Some));
    let body = html! {
        main {
            h1.unseen { "Labels" }
            @for page in positions.chunks(labels_per_sheet) {
                div.sheet {
                    @for position in page {
                        div.label { @if let Some(row) = position { (label(row)) } }
                    }
                }
            }
        }
    };
    printable_document("Labels", &sheet_css(sheet), body)
}

fn sheet_css(sheet: &LabelSheet) -> String {
    let LabelSheet {
        paper_size,
        columns,
        width,
        height,
        left_margin,
        top_margin,
        column_gap,
        ..
    } = sheet;
    let font_size = 2.0 + height / 5.6;
    let qr_width = (height * 0.8).min(30.0);
    format!(
        "@page {{ size: {paper_size}; margin: 0; @bottom-right {{ content: none; }} }}
         .sheet {{ padding: {top_margin}mm 0 0 {left_margin}mm; \
                   grid-template-columns: repeat({columns}, {width}mm);
                   grid-auto-rows: {height}mm; column-gap: {column_gap}mm; \
                   font-size: {font_size:.1}pt; }}
         main {{ max-width: none; margin: 0; }}
         .label svg {{ width: {qr_width:.1}mm; }}"
    )
}

fn label(row: &ContainerLabelRow) -> Markup {
    let is_box = row.folder.is_empty();
    let name = if is_box { &row.box_label } else { &row.folder };
    // A name is never cut, because its end may be all that tells it from the next. A long one
    // gets smaller type, and then the space of the less important lines.
    let length = name.chars().count() + row.contents.chars().count();
    let size_class = match length {
        0..=50 => "",
        51..=110 => "small",
        111..=220 => "smaller",
        _ => "smallest",
    };
    let has_room = length <= 110;
    html! {
        div class=(size_class) {
            @if has_room && !row.repository.is_empty() { p.line.quiet { (row.repository) } }
            p.line {
                b {
                    (row.collection)
                    @if !is_box {
                        @if !row.collection.is_empty() { ", " }
                        (row.box_label)
                    }
                }
            }
            @if has_room && !row.collection.ends_with(&row.collection_title) {
                p.line[!is_box].brief[is_box] { (row.collection_title) }
            }
            p.name.long[name.chars().count() > 14] { (name) }
            p { (row.contents) (row.barcode) }
        }
        (qr_code_svg(&row.code))
    }
}

/// Renders nothing if the text is too long for a QR code.
pub fn qr_code_svg(text: &str) -> Markup {
    /// The width of the blank margin, in modules.
    const QUIET_ZONE: usize = 2;

    let Ok(code) = QrCode::new(text) else {
        return html! {};
    };
    let width = code.width();
    let mut path = String::new();
    for (index, color) in code.to_colors().into_iter().enumerate() {
        if color == Color::Dark {
            let x = index % width + QUIET_ZONE;
            let y = index / width + QUIET_ZONE;
            path += &format!("M{x} {y}h1v1h-1z");
        }
    }
    let size = width + 2 * QUIET_ZONE;
    html! {
        svg viewBox={ "0 0 " (size) " " (size) } role="img" aria-label=(text)
            shape-rendering="crispEdges"
        {
            path d=(path) {}
        }
    }
}
