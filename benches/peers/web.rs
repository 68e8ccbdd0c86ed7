//! `serve` under four clients, against the time it takes to send its own style sheet.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::sheet::{Words, generate};
use crate::timing::{Outcome, time};

const CLIENTS: usize = 4;
const REQUESTS: usize = 1000;

pub fn run(folder: &Path, rows: usize) -> Outcome<()> {
    generate(&folder.join("sheet.csv"), rows)?;
    time(
        folder,
        "$VRACAT import sheet.csv && $VRACAT export jsonl -o all.jsonl",
        1,
    )?;
    let mut records = Vec::new();
    for line in std::fs::read_to_string(folder.join("all.jsonl"))?
        .lines()
        .step_by((rows / REQUESTS).max(1) | 1)
    {
        records.push(format!(
            "/records/{}",
            serde_json::from_str::<serde_json::Value>(line)?["uuid"]
                .as_str()
                .ok_or("no uuid")?
        ));
    }
    let mut words = Words::new();
    let searches = (0..REQUESTS)
        .map(|at| format!("/search?q={}", words.phrase(at % 2 + 1).replace(' ', "+")))
        .collect();
    let mut server = Command::new(env!("CARGO_BIN_EXE_vracat"))
        .args([
            "serve",
            "--catalog",
            "catalog.db",
            "--listen",
            "127.0.0.1:0",
        ])
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let mut url = String::new();
    BufReader::new(server.stdout.take().ok_or("no output")?).read_line(&mut url)?;
    println!("serve, {rows} records, {CLIENTS} clients that never pause");
    let kinds = [
        (
            "the style sheet",
            vec!["/assets/site.css".to_owned(); REQUESTS],
        ),
        ("record pages", records),
        ("searches", searches),
    ];
    let outcome = report(
        url.trim()
            .trim_start_matches("http://")
            .trim_end_matches('/'),
        &kinds,
    );
    server.kill()?;
    server.wait()?;
    outcome
}

fn report(address: &str, kinds: &[(&str, Vec<String>)]) -> Outcome<()> {
    let mut floor = None;
    for (name, paths) in kinds {
        let mut times = Vec::new();
        std::thread::scope(|scope| {
            let ask_all = |own: &[String]| {
                own.iter()
                    .map(|path| ask(address, path))
                    .collect::<std::io::Result<Vec<f64>>>()
            };
            let clients: Vec<_> = paths
                .chunks(paths.len().div_ceil(CLIENTS))
                .map(|own| scope.spawn(move || ask_all(own)))
                .collect();
            clients.into_iter().try_for_each(|client| -> Outcome<()> {
                times.extend(client.join().map_err(|_| "a client failed")??);
                Ok(())
            })
        })?;
        times.sort_by(f64::total_cmp);
        let [median, slow] = [50, 95].map(|percent| times[times.len() * percent / 100]);
        let ratio = slow / *floor.get_or_insert(slow);
        println!(
            "  {name:<16} median {median:>5.1} ms, 95th percentile {slow:>5.1} ms, {ratio:>5.1} times the style sheet's"
        );
    }
    Ok(())
}

/// In milliseconds.
fn ask(address: &str, path: &str) -> std::io::Result<f64> {
    let (start, mut stream, mut answer) =
        (Instant::now(), TcpStream::connect(address)?, String::new());
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: {address}\r\n\r\n").as_bytes())?;
    stream.read_to_string(&mut answer)?;
    match answer.split(' ').nth(1) {
        Some("200") => Ok(start.elapsed().as_secs_f64() * 1000.0),
        status => Err(std::io::Error::other(format!("{path}: status {status:?}"))),
    }
}
