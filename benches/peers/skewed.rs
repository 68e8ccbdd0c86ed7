//! Times commands on skewed data, such as real catalogs have: a very long book, a very full
//! folder, and one subject on every record.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use crate::timing::{BenchResult, print_cost, time};

const PAGES: u32 = 5000;
const ITEMS: u32 = 50_000;
const SCANS: u32 = 300_000;

const COMMANDS: [&str; 11] = [
    "import sheet.csv",
    "ingest book --of book",
    "show book",
    "trace page_4000.png",
    "edit book title=Another",
    "list 1 --box 1 --folder 1",
    "search maps --facet subject",
    "vocab rename Maps Charts",
    "export ead",
    "check || [ $? = 1 ]",
    "publish site --base-url https://example.org",
];

pub fn run(folder: &Path) -> BenchResult<()> {
    write_book(folder)?;
    write_sheet(folder)?;
    println!("a Work of {PAGES} pages, a folder of {ITEMS} items, and one subject on every record");
    for command in COMMANDS {
        let name = command.split(" |").next().unwrap_or(command);
        let cost = time(folder, &format!("$VRACAT > /dev/null {command}"), 1)?;
        print_cost(name, cost);
    }
    add_fake_fingerprints(folder)?;
    let cost = time(folder, "$VRACAT trace copy.jpg | grep page_0077", 5)?;
    print_cost(&format!("trace by picture, {SCANS} scans"), cost);
    Ok(())
}

/// Writes pages of random grey blocks, and a JPEG copy of page 77.
fn write_book(folder: &Path) -> BenchResult<()> {
    let mut rng = Rng::with_seed(1);
    fs::create_dir(folder.join("book"))?;
    for page in 1..=PAGES {
        let blocks: Vec<u8> = (0..144).map(|_| rng.u8(..)).collect();
        let picture = image::GrayImage::from_fn(96, 96, |x, y| {
            [blocks[(y / 8 * 12 + x / 8) as usize]].into()
        });
        picture.save(folder.join(format!("book/page_{page:04}.png")))?;
        if page == 77 {
            picture.save(folder.join("copy.jpg"))?;
        }
    }
    Ok(())
}

fn write_sheet(folder: &Path) -> BenchResult<()> {
    let mut sheet = "id,title,subject,series,box,folder\nbook,A book,Maps,1,2,\n".to_owned();
    for item in 0..ITEMS {
        sheet += &format!("i{item},Item {item},Maps,1,1,1\n");
    }
    Ok(fs::write(folder.join("sheet.csv"), sheet)?)
}

/// Raises the number of fingerprints to [`SCANS`]. A search reads every fingerprint, whether or not
/// a record uses it, so fake ones cost as much as real scans would.
fn add_fake_fingerprints(folder: &Path) -> BenchResult<()> {
    let sql = format!(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {SCANS} - {PAGES})
         INSERT INTO picture (sha256, page, outline)
         SELECT hex(randomblob(32)), 0, (SELECT outline FROM picture WHERE key = 100 + i % 4000)
         FROM n;

         INSERT INTO fingerprint
         SELECT key, randomblob(1024)
         FROM picture
         WHERE key NOT IN (SELECT picture FROM fingerprint)"
    );
    rusqlite::Connection::open(folder.join("catalog.db"))?.execute_batch(&sql)?;
    Ok(())
}
