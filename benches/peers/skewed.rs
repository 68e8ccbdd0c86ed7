//! Shapes that real catalogs have and even ones do not: a long book, a crammed folder, one subject on everything.

use std::path::Path;

use fastrand::Rng;

use crate::timing::{Outcome, print, time};

const PAGES: u32 = 5000;
const ITEMS: u32 = 50_000;
const SCANS: u32 = 300_000;

pub fn run(folder: &Path) -> Outcome<()> {
    let mut rng = Rng::with_seed(1);
    std::fs::create_dir(folder.join("book"))?;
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
    let items: String = (0..ITEMS)
        .map(|item| format!("i{item},Item {item},Maps,1,1,1\n"))
        .collect();
    std::fs::write(
        folder.join("sheet.csv"),
        format!("id,title,subject,series,box,folder\nbook,A book,Maps,1,2,\n{items}"),
    )?;
    println!("a Work of {PAGES} pages, a folder of {ITEMS} items, and one subject on every record");
    let commands = [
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
    for command in commands {
        print(
            command.split(" |").next().unwrap_or(command),
            time(folder, &format!("$VRACAT > /dev/null {command}"), 1)?,
        );
    }

    // A search reads every fingerprint, whether or not a record has it, so made-up ones stand in for the other scans.
    rusqlite::Connection::open(folder.join("catalog.db"))?.execute_batch(&format!(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT {SCANS} - {PAGES})
         INSERT INTO picture (sha256, page, outline)
         SELECT hex(randomblob(32)), 0, (SELECT outline FROM picture WHERE key = 100 + i % 4000) FROM n;
         INSERT INTO fingerprint SELECT key, randomblob(1024) FROM picture WHERE key NOT IN (SELECT picture FROM fingerprint)"
    ))?;
    print(
        &format!("trace by picture, {SCANS} scans"),
        time(folder, "$VRACAT trace copy.jpg | grep page_0077", 5)?,
    );
    Ok(())
}
