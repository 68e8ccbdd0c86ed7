//! Times commands on awkward shapes of data at a size N and at 10 N. Linear cost gives a ratio of
//! at most about 10.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

use fastrand::Rng;

use crate::timing::{BenchResult, Cost, time};

const PUBLISH: &str = "publish site --base-url https://example.org";

struct Shape {
    name: &'static str,
    size: usize,
    /// Writes the scans, and returns the sheet to import first.
    prepare: fn(&Path, usize) -> BenchResult<String>,
    commands: &'static [&'static str],
}

const SHAPES: [Shape; 7] = [
    Shape {
        name: "folders that each hold 0001.png, awaited",
        size: 500,
        prepare: awaited_folders,
        commands: &["ingest disk"],
    },
    Shape {
        name: "folders that each hold 0001.png, not awaited",
        size: 500,
        prepare: unknown_folders,
        commands: &["ingest disk"],
    },
    Shape {
        name: "boxed prints of one Work, and as many scans with no source",
        size: 100,
        prepare: prints_and_scans,
        commands: &[
            "export jsonl",
            "check --json > /dev/null || [ $? = 1 ]",
            "search --sort shelf --json",
            "report progress",
        ],
    },
    Shape {
        name: "folders in two boxes",
        size: 300,
        prepare: folders_in_two_boxes,
        commands: &[PUBLISH],
    },
    Shape {
        name: "boxes that hold one record",
        size: 200,
        prepare: record_in_many_boxes,
        commands: &[PUBLISH],
    },
    Shape {
        name: "nested series",
        size: 9,
        prepare: nested_series,
        commands: &[PUBLISH],
    },
    Shape {
        name: "values in each of two records",
        size: 1000,
        prepare: records_with_many_values,
        commands: &["merge a b"],
    },
];

pub fn run(folder: &Path) -> BenchResult<()> {
    for (index, shape) in SHAPES.iter().enumerate() {
        println!("{} and {} {}", shape.size, shape.size * 10, shape.name);
        let small = measure(&folder.join(format!("{index}-small")), shape, shape.size)?;
        let large = measure(
            &folder.join(format!("{index}-large")),
            shape,
            shape.size * 10,
        )?;
        for ((command, small), large) in shape.commands.iter().zip(small).zip(large) {
            let name = command.split(" --").next().unwrap_or(command);
            println!(
                "  {name:<18} {:>7.3} s, then {:>7.3} s and {:>4.0} MB: {:>4.1} times",
                small.wall,
                large.wall,
                large.megabytes,
                large.wall / small.wall
            );
        }
    }
    Ok(())
}

/// Returns each command's cost. The time is taken here, because `time` rounds to a hundredth.
fn measure(folder: &Path, shape: &Shape, size: usize) -> BenchResult<Vec<Cost>> {
    fs::create_dir(folder)?;
    fs::write(folder.join("sheet.csv"), (shape.prepare)(folder, size)?)?;
    time(folder, "$VRACAT import sheet.csv", 1)?;
    let mut costs = Vec::new();
    for command in shape.commands {
        let start = std::time::Instant::now();
        let cost = time(folder, &format!("$VRACAT {command} > /dev/null"), 1)?;
        costs.push(Cost {
            wall: start.elapsed().as_secs_f64(),
            ..cost
        });
    }
    Ok(costs)
}

/// The file is dated back, so that an ingest need not wait to see whether it is still growing.
fn write_picture(path: &Path, seed: usize) -> BenchResult<()> {
    let mut rng = Rng::with_seed(seed as u64);
    fs::create_dir_all(path.parent().ok_or("the picture has no folder")?)?;
    image::GrayImage::from_fn(16, 16, |_, _| [rng.u8(..)].into()).save(path)?;
    let file = fs::File::options().write(true).open(path)?;
    Ok(file.set_modified(SystemTime::now() - Duration::from_secs(60))?)
}

fn awaited_folders(folder: &Path, size: usize) -> BenchResult<String> {
    let mut sheet = "id,file\n".to_owned();
    for number in 0..size {
        write_picture(
            &folder.join(format!("disk/folder{number}/0001.png")),
            number,
        )?;
        sheet += &format!("w{number},folder{number}/0001.png\n");
    }
    Ok(sheet)
}

fn unknown_folders(folder: &Path, size: usize) -> BenchResult<String> {
    awaited_folders(folder, size)?;
    Ok("id,title\nother,Other\n".to_owned())
}

fn prints_and_scans(folder: &Path, size: usize) -> BenchResult<String> {
    let mut sheet = "id,kind,of,title,series,box,file,measurements.dimensions\nhall,work,,Hall,1,,,20 x 25 cm\n".to_owned();
    for number in 0..size {
        write_picture(&folder.join(format!("s{number}.png")), number)?;
        sheet += &format!("p{number},image,hall,,,{},,\n", number / 20 + 1);
        sheet += &format!("s{number},image,hall,,,,s{number}.png,\n");
    }
    Ok(sheet)
}

fn folders_in_two_boxes(_: &Path, size: usize) -> BenchResult<String> {
    let mut sheet = "id,title,series,box,folder\n".to_owned();
    for number in 1..=size {
        sheet += &format!("w{number},Item {number},1,{},{number}\n", number % 2 + 1);
    }
    Ok(sheet)
}

fn record_in_many_boxes(_: &Path, size: usize) -> BenchResult<String> {
    let boxes: Vec<String> = (1..=size).map(|number| number.to_string()).collect();
    Ok(format!(
        "id,title,series,box\nledgers,Ledgers,1,{}\n",
        boxes.join("|")
    ))
}

fn nested_series(_: &Path, size: usize) -> BenchResult<String> {
    let mut sheet = "id,kind,parent,level,title\nc0,collection,,collection,Papers\n".to_owned();
    for depth in 1..=size {
        sheet += &format!("c{depth},collection,c{},series,Part {depth}\n", depth - 1);
        sheet += &format!("w{depth},work,c{depth},,Item {depth}\n");
    }
    Ok(sheet)
}

fn records_with_many_values(_: &Path, size: usize) -> BenchResult<String> {
    let mut sheet = "id,subject\n".to_owned();
    for id in ["a", "b"] {
        let subjects: Vec<String> = (0..size)
            .map(|number| format!("Topic {id}{number}"))
            .collect();
        sheet += &format!("{id},{}\n", subjects.join("|"));
    }
    Ok(sheet)
}
