//! Compares `ingest` of PDFs with pdftoppm and pdftotext, and times searches of the text on pages.

use std::fs;
use std::path::Path;

use pdf_writer::{Name, Pdf, Rect, Ref};

use crate::timing::{BenchResult, best_of, print_cost, time};

const PDF_COUNT: usize = 10;
const PAGES_PER_PDF: usize = 20;
const LINES_PER_PAGE: usize = 30;
const WORDS_PER_LINE: usize = 10;
const VOCABULARY_SIZE: f64 = 200_000.0;
const PAGES_PER_TIFF: usize = 100;

pub fn run(folder: &Path) -> BenchResult<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    fs::create_dir(folder.join("typeset"))?;
    for number in 0..PDF_COUNT {
        fs::write(
            folder.join(format!("typeset/d{number}.pdf")),
            typeset_pdf(&mut rng),
        )?;
    }
    compare_ingest(folder, "typeset")?;

    // The typeset pages, as pictures of 3,000 pixels under a layer of text.
    fs::create_dir(folder.join("scanned"))?;
    for number in 0..PDF_COUNT {
        time(
            folder,
            &format!("$VRACAT export pdf file:d{number} -o scanned/d{number}.pdf"),
            1,
        )?;
    }
    compare_ingest(folder, "scanned")?;

    for page_count in [10_000, 100_000] {
        time_searches(&folder.join(page_count.to_string()), page_count, &mut rng)?;
    }
    Ok(())
}

/// Returns the word of this rank in frequency.
fn word(rank: usize) -> String {
    const SYLLABLES: [&str; 10] = ["ta", "ne", "ri", "lo", "mu", "ka", "de", "vi", "po", "bu"];
    (rank + 10)
        .to_string()
        .bytes()
        .map(|digit| SYLLABLES[usize::from(digit - b'0')])
        .collect()
}

/// Words follow Zipf's law.
fn page_lines(rng: &mut fastrand::Rng) -> Vec<String> {
    let mut line = || {
        let words: Vec<String> = (0..WORDS_PER_LINE)
            .map(|_| word(VOCABULARY_SIZE.powf(rng.f64()) as usize))
            .collect();
        words.join(" ")
    };
    (0..LINES_PER_PAGE).map(|_| line()).collect()
}

fn typeset_pdf(rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut pdf = Pdf::new();
    let mut next = Ref::new(1);
    let (tree, font) = (next.bump(), next.bump());
    pdf.catalog(next.bump()).pages(tree);
    pdf.type1_font(font).base_font(Name(b"Times-Roman"));
    let mut pages = Vec::new();
    for _ in 0..PAGES_PER_PDF {
        let (page, content) = (next.bump(), next.bump());
        let lines: String = page_lines(rng)
            .iter()
            .map(|line| format!("({line}) Tj 0 -22 Td "))
            .collect();
        pdf.stream(
            content,
            format!("BT /F 12 Tf 60 720 Td {lines}ET").as_bytes(),
        );
        let size = Rect::new(0.0, 0.0, 612.0, 792.0);
        pdf.page(page)
            .parent(tree)
            .media_box(size)
            .contents(content)
            .resources()
            .fonts()
            .pair(Name(b"F"), font);
        pages.push(page);
    }
    pdf.pages(tree).count(pages.len() as i32).kids(pages);
    pdf.finish()
}

/// The peer makes the larger of the two pictures that ingest makes of each page, on two cores.
fn compare_ingest(folder: &Path, name: &str) -> BenchResult<()> {
    let peer = format!(
        "mkdir -p out/{name} && ls {name}/* | xargs -P 2 -I % sh -c 'pdftoppm -jpeg -scale-to 1600 -l 1 % out/% \
         && pdftoppm -jpeg -scale-to 640 -f 2 % out/% && pdftotext -bbox % out/%.html'"
    );
    let ours = format!("rm -rf catalog.db* && $VRACAT ingest {name}");
    let [peer, ours] = best_of(folder, [&peer, &ours], 5)?;
    println!("ingest, {PDF_COUNT} {name} PDFs of {PAGES_PER_PDF} pages");
    print_cost("pdftoppm and pdftotext", peer);
    print_cost("vracat ingest", ours);
    println!(
        "  of theirs: {:.2} wall, {:.2} CPU",
        ours.wall / peer.wall,
        ours.cpu / peer.cpu
    );
    Ok(())
}

fn time_searches(folder: &Path, page_count: usize, rng: &mut fastrand::Rng) -> BenchResult<()> {
    fs::create_dir_all(folder.join("scans"))?;
    for number in 0..page_count / PAGES_PER_TIFF {
        let path = folder.join(format!("scans/volume{number}.tif"));
        let mut encoder = tiff::encoder::TiffEncoder::new(fs::File::create(&path)?)?;
        let mut pages = Vec::new();
        for _ in 0..PAGES_PER_TIFF {
            encoder.write_image::<tiff::encoder::colortype::Gray8>(
                4,
                2,
                &rng.u64(..).to_le_bytes(),
            )?;
            pages.push(page_lines(rng).join("\n"));
        }
        fs::write(path.with_extension("txt"), pages.join("\x0c"))?;
    }
    println!(
        "{page_count} pages of {} words",
        LINES_PER_PAGE * WORDS_PER_LINE
    );
    print_cost("vracat ingest", time(folder, "$VRACAT ingest scans", 1)?);
    let baseline = time(
        folder,
        "sqlite3 catalog.db 'SELECT id FROM record WHERE key = 1'",
        50,
    )?;
    print_cost("sqlite3, reading one row", baseline);
    for (name, rank) in [
        ("a rare word", 100_000),
        ("a typical word", 2000),
        ("the commonest word", 1),
    ] {
        let cost = time(folder, &format!("$VRACAT search {}", word(rank)), 20)?;
        print_cost(name, cost);
        println!("    {:.0} times sqlite3's", cost.wall / baseline.wall);
    }
    Ok(())
}
