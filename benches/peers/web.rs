//! Measures the response times of `serve` with four concurrent clients. The baseline is the time
//! to serve its static style sheet.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::sheet::{Words, generate};
use crate::timing::{BenchResult, time};

const CLIENTS: usize = 4;
const REQUESTS: usize = 1000;

pub fn run(folder: &Path, rows: usize) -> BenchResult<()> {
    generate(&folder.join("sheet.csv"), rows)?;
    time(folder, "$VRACAT import sheet.csv", 1)?;
    let style_sheet_paths = vec!["/assets/site.css".to_owned(); REQUESTS];
    let workloads = [
        ("the style sheet", style_sheet_paths),
        ("record pages", record_paths(folder, rows)?),
        ("searches", search_paths()),
    ];
    let mut server = Command::new(env!("CARGO_BIN_EXE_vracat"))
        .args(["serve", "--catalog", "catalog.db", "--keep-backups", "0"])
        .args(["--listen", "127.0.0.1:0"])
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    let mut url = String::new();
    BufReader::new(server.stdout.take().ok_or("no output")?).read_line(&mut url)?;
    let address = url
        .trim()
        .trim_start_matches("http://")
        .trim_end_matches('/');
    println!("serve, {rows} records, {CLIENTS} clients that never pause");
    let result = report(address, &workloads);
    server.kill()?;
    server.wait()?;
    result
}

/// Returns the URL paths of about [`REQUESTS`] records, spread evenly over the catalog.
fn record_paths(folder: &Path, rows: usize) -> BenchResult<Vec<String>> {
    time(folder, "$VRACAT export jsonl -o all.jsonl", 1)?;
    let jsonl = std::fs::read_to_string(folder.join("all.jsonl"))?;
    let step = (rows / REQUESTS) | 1;
    let mut paths = Vec::new();
    for line in jsonl.lines().step_by(step) {
        let record: serde_json::Value = serde_json::from_str(line)?;
        let uuid = record["uuid"].as_str().ok_or("no uuid")?;
        paths.push(format!("/records/{uuid}"));
    }
    Ok(paths)
}

/// Returns the URL paths of searches, alternately for one word and for two.
fn search_paths() -> Vec<String> {
    let mut words = Words::new();
    let mut paths = Vec::new();
    for index in 0..REQUESTS {
        let query = words.phrase(index % 2 + 1).replace(' ', "+");
        paths.push(format!("/search?q={query}"));
    }
    paths
}

/// Prints the response times of each workload. The first workload is the baseline.
fn report(address: &str, workloads: &[(&str, Vec<String>)]) -> BenchResult<()> {
    let mut baseline = None;
    for (name, paths) in workloads {
        let mut times = time_concurrently(address, paths)?;
        times.sort_by(f64::total_cmp);
        let median = times[times.len() / 2];
        let p95 = times[times.len() * 95 / 100];
        let ratio = p95 / *baseline.get_or_insert(p95);
        println!(
            "  {name:<16} median {median:>5.1} ms, 95th percentile {p95:>5.1} ms, \
             {ratio:>5.1} times the style sheet's"
        );
    }
    Ok(())
}

/// Divides the requests among the clients, and returns every response time.
fn time_concurrently(address: &str, paths: &[String]) -> BenchResult<Vec<f64>> {
    std::thread::scope(|scope| {
        let mut clients = Vec::new();
        for chunk in paths.chunks(paths.len().div_ceil(CLIENTS)) {
            clients.push(scope.spawn(move || time_requests(address, chunk)));
        }
        let mut times = Vec::new();
        for client in clients {
            times.extend(client.join().map_err(|_| "a client failed")??);
        }
        Ok(times)
    })
}

fn time_requests(address: &str, paths: &[String]) -> io::Result<Vec<f64>> {
    paths
        .iter()
        .map(|path| time_request(address, path))
        .collect()
}

/// Returns the response time in milliseconds.
fn time_request(address: &str, path: &str) -> io::Result<f64> {
    let started = Instant::now();
    let mut stream = TcpStream::connect(address)?;
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: {address}\r\n\r\n").as_bytes())?;
    let mut response = String::new();
    stream.read_to_string(&mut response)?;
    match response.split(' ').nth(1) {
        Some("200") => Ok(started.elapsed().as_secs_f64() * 1000.0),
        status => Err(io::Error::other(format!("{path}: status {status:?}"))),
    }
}
