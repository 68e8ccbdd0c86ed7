//! Renders a picture that can be zoomed to single pixels.
//!
//! The page holds only the preview. `zoom.js` loads the viewer and the tiles at the first zoom.

use maud::{Markup, html};

use crate::model::file::PreviewSize;
use crate::pages::site::Site;
use crate::pages::site::components::aria_current;
use crate::views::types::ScanPage;

const MAX_PAGES_SHOWN: usize = 300;

/// The `data-zoom` action, text, accessible label and key of each button.
const BUTTONS: [(&str, &str, &str, &str); 4] = [
    ("out", "−", "Zoom out", "-"),
    ("in", "+", "Zoom in", "+ ="),
    (
        "actual",
        "1:1",
        "1:1, one pixel of the scan to each of the screen",
        "1",
    ),
    ("fit", "Fit", "Fit the whole picture", "0"),
];

fn tiles_url(page: &ScanPage) -> String {
    format!("/tiles/{}/{}/info.json", page.scan, page.page + 1)
}

pub fn zoomable_picture(site: &Site, pages: &[ScanPage], label: &str) -> Markup {
    let Some(first) = pages.first() else {
        return html! { div.zoomable { div.zoom-stage { p { "No picture" } } } };
    };
    let url = |page: &ScanPage, size| site.picture_url(page.scan, page.page, size);
    html! {
        div.zoomable data-tiles=(tiles_url(first)) {
            div.zoom-stage tabindex="0" role="group"
                aria-label={ (label) ". Plus and minus zoom, and the arrow keys move it." } {
                img src=(url(first, PreviewSize::Preview)) alt=(label) draggable="false";
            }
            div.zoom-bar {
                p.quiet aria-live="polite" { (first.technical_summary) }
                @for (action, text, label, keys) in BUTTONS {
                    button type="button" data-zoom=(action) aria-label=(label)
                        aria-keyshortcuts=(keys) { (text) }
                }
            }
            @if pages.len() > 1 {
                ol.zoom-pages {
                    @for (index, page) in pages.iter().take(MAX_PAGES_SHOWN).enumerate() {
                        li {
                            a href=(url(page, PreviewSize::Preview)) data-tiles=(tiles_url(page))
                                data-facts=(page.technical_summary)
                                aria-current=[aria_current(index == 0, "true")] {
                                img src=(url(page, PreviewSize::Thumbnail)) alt=(page.label)
                                    loading="lazy";
                            }
                        }
                    }
                }
            }
        }
    }
}
