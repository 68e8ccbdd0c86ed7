//! Writes small PDFs for the tests.

use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref};

use crate::workspace::{Workspace, random_image};

/// A page of 4 by 3 inches.
#[derive(Default)]
pub struct TestPage {
    /// The seed of a picture that covers the page at 30 ppi. `Workspace::write_picture` draws the same.
    pub picture: Option<u64>,
    pub content: Vec<u8>,
    pub is_deflated: bool,
}

pub fn typeset(lines: &[&str]) -> TestPage {
    let shown: String = lines
        .iter()
        .map(|line| format!("({line}) Tj 0 -20 Td "))
        .collect();
    TestPage {
        content: format!("BT /F 16 Tf 20 180 Td {shown}ET").into(),
        ..TestPage::default()
    }
}

/// A picture with an invisible layer of text.
pub fn scanned(seed: u64, text: &str) -> TestPage {
    let content =
        format!("q 288 0 0 216 0 0 cm /Scan Do Q BT 3 Tr /F 16 Tf 20 180 Td ({text}) Tj ET");
    TestPage {
        picture: Some(seed),
        content: content.into(),
        ..TestPage::default()
    }
}

pub fn pdf_bytes(pages: &[TestPage]) -> Vec<u8> {
    let mut pdf = Pdf::new();
    let mut ids = (1..).map(Ref::new);
    let [catalog, tree, font, metadata] = [(); 4].map(|()| ids.next().unwrap());
    pdf.catalog(catalog).pages(tree).metadata(metadata);
    pdf.metadata(metadata, b"<rdf:Description pdfaid:part='2'><pdfaid:conformance>B</pdfaid:conformance></rdf:Description>");
    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    let mut kids = Vec::new();
    for page in pages {
        let [id, content, image] = [(); 3].map(|()| ids.next().unwrap());
        let mut stream = pdf.stream(content, &page.content);
        if page.is_deflated {
            stream.filter(Filter::FlateDecode);
        }
        stream.finish();
        let pixels = random_image(page.picture.unwrap_or(0), 120, 90).into_raw();
        pdf.image_xobject(image, &pixels)
            .width(120)
            .height(90)
            .bits_per_component(8)
            .color_space()
            .device_rgb();
        let mut writer = pdf.page(id);
        writer
            .parent(tree)
            .media_box(Rect::new(0.0, 0.0, 288.0, 216.0))
            .contents(content);
        let mut resources = writer.resources();
        resources.fonts().pair(Name(b"F"), font);
        resources.x_objects().pair(Name(b"Scan"), image);
        kids.push(id);
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);
    pdf.finish()
}

impl Workspace {
    pub fn write_old(&self, name: &str, content: impl AsRef<[u8]>) {
        self.write(name, content);
        self.backdate(name);
    }

    pub fn write_pdf(&self, name: &str, pages: &[TestPage]) {
        self.write_old(name, pdf_bytes(pages));
    }

    /// Returns the record of the file with this name.
    pub fn scan_named(&self, name: &str) -> serde_json::Value {
        let has_name = |record: &serde_json::Value| {
            record["file"]["path"]
                .as_str()
                .is_some_and(|path| path.ends_with(name))
        };
        self.run_json("export jsonl")
            .into_iter()
            .find(has_name)
            .unwrap()
    }

    pub fn scan_id(&self, name: &str) -> String {
        self.scan_named(name)["id"].as_str().unwrap().to_owned()
    }
}
