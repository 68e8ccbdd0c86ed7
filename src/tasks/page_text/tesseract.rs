//! Runs Tesseract, an OCR program that the user installs separately.

use std::fs;
use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::ocr::hocr;
use crate::model::page_text::PageWords;
use crate::model::text::{one_line, quoted};
use crate::scan::Picture;

const PROGRAM: &str = "tesseract";
const MAX_MINUTES_PER_PAGE: u64 = 5;
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// Tesseract finds "words" in any photograph, but with less confidence than this.
const MIN_CONFIDENCE: f32 = 15.0;

/// Returns the codes of the installed languages, or an error that says how to install the program.
pub fn installed_languages() -> Result<Vec<String>> {
    let output = Command::new(PROGRAM).arg("--list-langs").stdin(Stdio::null()).output().map_err(|cause| {
        let message = if cause.kind() == io::ErrorKind::NotFound {
            "OCR needs the program Tesseract, which is not installed".to_owned()
        } else {
            format!("Tesseract could not be started: {cause}")
        };
        Error::failed(Problem::new(ProblemKind::NoOcrProgram, message).hint(
            "install it: on Debian or Ubuntu with `apt-get install tesseract-ocr`, on a Mac with \
             `brew install tesseract`, on Windows from tesseract-ocr.github.io, with its folder added to PATH",
        ))
    })?;
    let listing = String::from_utf8_lossy(&output.stdout);
    // The first line is a heading, and "osd" only detects a page's orientation.
    let codes = listing
        .lines()
        .skip(1)
        .map(str::trim)
        .filter(|code| *code != "osd");
    Ok(codes.map(str::to_owned).collect())
}

/// `language` is one code, or several joined by `+`.
pub fn check_language(language: &str) -> Result<()> {
    let installed = installed_languages()?;
    match language
        .split('+')
        .find(|code| !installed.iter().any(|known| known == code))
    {
        None => Ok(()),
        Some(code) => {
            let message = format!(
                "Tesseract has no language {}; it has {}",
                quoted(code),
                installed.join(", ")
            );
            let hint = "choose one of those, or install another, as `apt-get install tesseract-ocr-deu` does for German";
            Err(Problem::new(ProblemKind::NoOcrLanguage, message)
                .hint(hint)
                .into())
        }
    }
}

/// The error is the reason why the picture was not read.
pub fn read_words(picture: &Picture, language: &str) -> Result<PageWords, String> {
    let html = run(picture, language).map_err(|cause| cause.to_string())?;
    Ok(hocr::read_pages(&html, MIN_CONFIDENCE)?
        .pop()
        .unwrap_or_default())
}

fn run(picture: &Picture, language: &str) -> io::Result<String> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let signature = if picture.channels == 1 { "P5" } else { "P6" };
    let header = format!("{signature} {} {} 255\n", picture.width, picture.height);
    fs::write(
        path("page.pnm"),
        [header.as_bytes(), &picture.samples].concat(),
    )?;

    let mut child = Command::new(PROGRAM)
        .args([path("page.pnm"), path("page")])
        .args(["-l", language, "-c", "tessedit_create_hocr=1"])
        // There is already a process for each core.
        .env("OMP_THREAD_LIMIT", "1")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(fs::File::create(path("log"))?)
        .spawn()?;
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if crate::interrupt::is_requested() || start.elapsed().as_secs() > MAX_MINUTES_PER_PAGE * 60
        {
            child.kill()?;
            child.wait()?;
            return Err(io::Error::other(format!(
                "it is over the limit of {MAX_MINUTES_PER_PAGE} minutes"
            )));
        }
        std::thread::sleep(POLL_INTERVAL);
    };
    if !status.success() {
        let log = fs::read_to_string(path("log")).unwrap_or_default();
        return Err(io::Error::other(format!(
            "Tesseract failed: {}",
            one_line(log.lines().last().unwrap_or_default())
        )));
    }
    fs::read_to_string(path("page.hocr"))
}
