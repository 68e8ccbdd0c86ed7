//! Every kind of search, with a facet, in a large catalog that has a vocabulary and whose scans have arrived.

use std::path::Path;

use crate::scale::one_row;
use crate::sheet::{Words, generate};
use crate::timing::{Outcome, in_turns, time};

/// Each is counted by subject, which has the most values. The capitals stand for words of that frequency.
const QUERIES: &str = "
    RARE | USUAL | COMMON | COMMON SECOND | RARE OR USUAL | \"COMMON SECOND\" | -COMMON | BEGUN* | COMMON kind:collection | \"COMMON SECOND\" access:staff
    title:COMMON | theme:COMMON | description:USUAL | creator.role:scanner | style_period:COMMON | date.creation:ca
    location.current_repository:archives | subject.place:illinois | subject.topic:illinois | -subject.place:county
    date:1930..1931 | date:1700 | date.creation:1932-04 | kind:intermediate | level:series | access:staff | is:provisional
    id:w* | of:w* | made_from:p00* | series:2 | group:1 | box:4 | folder:3 | shelf:B | barcode:3001
    ppi:<300 | width:>=4000 | bits:16 | pages:2..9 | format:tiff | compression:lzw | color:rgb | file:scans | file:monday
    status:awaited | status:present | status:missing | has:rights | missing:title | missing:file | has:made_from
    kind:work missing:image | kind:work missing:scan | missing:relation | has:box | missing:container | missing:series
    under:COMMON | under:USUAL | USUAL OR box:4 | COMMON format:tiff date:1950s -has:rights";

/// Other facets, and what flags change.
const COMMANDS: [&str; 9] = [
    "--facet series",
    "--facet decade COMMON",
    "--facet creator COMMON",
    "--facet format has:file",
    "--facet kind",
    "--facet subject --narrower USUAL",
    "--facet subject --public COMMON",
    "--facet subject --public missing:scan",
    "--facet subject --in 1/2 COMMON",
];

/// Nine in ten of the awaited files are given facts like those of one real scan, and one in a hundred has gone since.
const ARRIVAL: &str = "
    UPDATE file SET sha256 = lower(hex(randomblob(32))), facts = json_set(
        (SELECT facts FROM file WHERE path = 'real.tif'),
        '$.format', iif(record % 7, 'TIFF', 'JPEG'), '$.width', 2000 + record % 4001,
        '$.x_ppi', 200.0 + record % 5 * 100, '$.y_ppi', 200.0 + record % 5 * 100
    ) WHERE path NOT LIKE '%0.tif' AND sha256 IS NULL;
    INSERT OR IGNORE INTO fixity (path, sha256, condition)
    SELECT path, sha256, iif(path LIKE '%77.tif', 'missing', 'present') FROM file WHERE sha256 IS NOT NULL";

pub fn run(folder: &Path, rows: usize) -> Outcome<()> {
    let words = Words::new();
    generate(&folder.join("sheet.csv"), rows)?;
    // A tree beneath the commonest word, in which each term has ten narrower ones.
    let term = |rank: usize| {
        format!(
            "{0},old {0},{1}\n",
            words.ranked(rank),
            words.ranked(rank.saturating_sub(1) / 10)
        )
    };
    std::fs::write(
        folder.join("terms.csv"),
        format!(
            "subject,variants,broader\n{}",
            (0..3000).map(term).collect::<String>()
        ),
    )?;
    image::RgbImage::new(8, 8).save(folder.join("real.tif"))?;
    let steps = [
        "vocab load terms.csv",
        "import sheet.csv --set 'subject.place=Champaign County, Illinois'",
        "ingest real.tif --of w0000001",
        "edit 1/1/2 access=staff",
    ];
    time(
        folder,
        &format!("$VRACAT init && $VRACAT {}", steps.join(" && $VRACAT ")),
        1,
    )?;
    rusqlite::Connection::open(folder.join("catalog.db"))?.execute_batch(ARRIVAL)?;
    time(folder, "$VRACAT rebuild", 1)?;

    println!("search, {rows} rows");
    let floor = one_row(folder)?;
    let queries = QUERIES
        .split(['|', '\n'])
        .map(str::trim)
        .filter(|query| !query.is_empty());
    let mut walls = Vec::new();
    for command in queries
        .map(|query| format!("--facet subject -- '{query}'"))
        .chain(COMMANDS.map(String::from))
    {
        let typed = [("COMMON", 0), ("SECOND", 1), ("USUAL", 100), ("RARE", 5000)]
            .into_iter()
            .fold(
                command.replace("BEGUN", &words.ranked(0)[..3]),
                |typed, (name, rank)| typed.replace(name, words.ranked(rank)),
            );
        let wall = in_turns(folder, [&format!("$VRACAT search {typed}")], 5)?[0].wall;
        println!(
            "  {command:<66} {:>5.0} ms, {:>4.0} times that",
            wall * 1000.0,
            wall / floor.wall
        );
        walls.push(wall * 1000.0);
    }
    walls.sort_by(f64::total_cmp);
    println!(
        "  of {}, the median is {:.0} ms and the slowest {:.0} ms",
        walls.len(),
        walls[walls.len() / 2],
        walls[walls.len() - 1]
    );
    Ok(())
}
