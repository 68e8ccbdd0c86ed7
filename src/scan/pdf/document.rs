//! An open PDF, whose worker is started when it is needed and again after it has stopped.

use std::cell::{Cell, RefCell};
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use super::protocol::{
    self, InspectedPage, MAX_MEMORY_MB, MAX_SECONDS, OUT_OF_MEMORY, OUT_OF_TIME, PdfSummary,
    WorkerRequest,
};
use super::worker::WORKER_ARGUMENT;
use crate::model::file::{FileFacts, PDF};
use crate::model::page_text::PageWords;
use crate::model::text::format_number;
use crate::scan::headers::is_real_title;
use crate::scan::pixels::{Picture, decoded_size};

const MAX_FILE_MB: u64 = 2000;
const MAX_PAGES: u32 = 5000;
const MAX_TEXT_MB: usize = 50;
/// For reading the text of all the pages, and again for drawing them.
const MAX_MINUTES: u64 = 10;
/// After this many pages have stopped the worker, no more are tried.
const MAX_FAILED_PAGES: u32 = 2;

pub struct PdfDocument<'a> {
    path: &'a Path,
    worker: RefCell<Option<WorkerProcess>>,
    failed_pages: Cell<u32>,
    drawing_time: Cell<Duration>,
}

impl<'a> PdfDocument<'a> {
    pub fn new(path: &'a Path) -> Self {
        Self {
            path,
            worker: RefCell::default(),
            failed_pages: Cell::default(),
            drawing_time: Cell::default(),
        }
    }

    /// Returns the facts and the text of each page. If the PDF cannot be read, it has no pages to
    /// show, and its first warning says why. An error means that no worker could be started.
    pub fn inspect(&self, bytes: u64) -> io::Result<(FileFacts, Vec<PageWords>)> {
        let mut facts = FileFacts {
            format: PDF.to_owned(),
            mime: "application/pdf".to_owned(),
            bytes,
            ..FileFacts::default()
        };
        let result = if bytes > MAX_FILE_MB * 1_000_000 {
            Err(over_limit(&format!("{} MB", format_number(MAX_FILE_MB))))
        } else {
            self.inspect_pages(WorkerProcess::start(self.path)?, &mut facts)
        };
        let pages = result.unwrap_or_else(|reason| {
            facts.warnings = vec![reason];
            Vec::new()
        });
        if let Some((first, later)) = pages.split_first() {
            facts.width = first.size.width;
            facts.height = first.size.height;
            facts.x_ppi = first.size.x_ppi;
            facts.y_ppi = first.size.y_ppi;
            facts.ppi_source = first.size.x_ppi.map(|_| "pdf".to_owned());
            facts.page_cm = first.size.page_cm;
            facts.compression.clone_from(&first.compression);
            facts.later_pages = later.iter().map(|page| page.size).collect();
        }
        Ok((facts, pages.into_iter().map(|page| page.words).collect()))
    }

    fn inspect_pages(
        &self,
        mut worker: WorkerProcess,
        facts: &mut FileFacts,
    ) -> Result<Vec<InspectedPage>, String> {
        let summary = worker.read_summary()?;
        facts.pages = summary.pages;
        facts.pdf_a = summary.pdf_a;
        facts.embedded.software = summary.producer;
        facts.embedded.title = summary.title.filter(|title| is_real_title(title));
        if summary.pages == 0 {
            return Err("the PDF is damaged, and has no pages".to_owned());
        }
        if summary.pages > MAX_PAGES {
            return Err(over_limit(&format!(
                "{} pages",
                format_number(MAX_PAGES.into())
            )));
        }
        if summary.is_cut_short {
            facts
                .warnings
                .push("the PDF is cut short, so pages may be missing or blank".to_owned());
        }

        let start = Instant::now();
        let mut text_bytes = 0;
        let mut pages = Vec::new();
        for page in 0..summary.pages {
            let inspected: InspectedPage = worker
                .ask(&WorkerRequest::Inspect { page }, protocol::receive)
                .map_err(|reason| format!("page {} of the PDF {reason}", page + 1))?;
            text_bytes += inspected.words.text.len();
            if text_bytes > MAX_TEXT_MB * 1_000_000 {
                return Err(over_limit(&format!("{MAX_TEXT_MB} MB of text")));
            }
            check_total_time(start.elapsed())?;
            pages.push(inspected);
        }
        self.worker.replace(Some(worker));
        Ok(pages)
    }

    /// Draws a page, counted from 0. The error is the reason why it cannot be drawn.
    pub fn draw(&self, facts: &FileFacts, page: u32, max_side: u32) -> Result<Picture, String> {
        let Some((width, height)) = decoded_size(facts, page, max_side) else {
            return Err(facts
                .warnings
                .first()
                .map_or("it has no such page", String::as_str)
                .to_owned());
        };
        if self.failed_pages.get() >= MAX_FAILED_PAGES {
            return Err("earlier pages of the PDF could not be drawn".to_owned());
        }
        check_total_time(self.drawing_time.get())?;
        let start = Instant::now();
        let result = self.draw_samples(page, width as u16, height as u16);
        self.drawing_time.update(|time| time + start.elapsed());
        self.failed_pages
            .update(|count| count + u32::from(result.is_err()));
        Ok(Picture {
            width,
            height,
            channels: 3,
            samples: result?,
        })
    }

    fn draw_samples(&self, page: u32, width: u16, height: u16) -> Result<Vec<u8>, String> {
        let mut worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                let mut worker =
                    WorkerProcess::start(self.path).map_err(|cause| cause.to_string())?;
                worker.read_summary()?;
                worker
            }
        };
        let mut samples = vec![0; 3 * usize::from(width) * usize::from(height)];
        worker
            .ask(
                &WorkerRequest::Draw {
                    page,
                    width,
                    height,
                },
                |output| output.read_exact(&mut samples),
            )
            .map_err(|reason| format!("page {} of the PDF {reason}", page + 1))?;
        self.worker.replace(Some(worker));
        Ok(samples)
    }
}

fn over_limit(limit: &str) -> String {
    format!("the PDF is over the limit of {limit}")
}

fn check_total_time(spent: Duration) -> Result<(), String> {
    if spent.as_secs() > MAX_MINUTES * 60 {
        return Err(over_limit(&format!("{MAX_MINUTES} minutes")));
    }
    Ok(())
}

struct WorkerProcess {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl WorkerProcess {
    fn start(path: &Path) -> io::Result<Self> {
        let mut child = Command::new(std::env::current_exe()?)
            .arg(WORKER_ARGUMENT)
            .arg(path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let input = child.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let output = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self {
            child,
            input,
            output: BufReader::new(output),
        })
    }

    fn read_summary(&mut self) -> Result<PdfSummary, String> {
        match protocol::receive(&mut self.output) {
            Ok(summary) => summary,
            Err(_) => Err(format!("the PDF {}", self.reason_for_stopping())),
        }
    }

    /// The error completes a sentence about the page.
    fn ask<T>(
        &mut self,
        request: &WorkerRequest,
        read_answer: impl FnOnce(&mut BufReader<ChildStdout>) -> io::Result<T>,
    ) -> Result<T, String> {
        protocol::send(&mut self.input, request)
            .and_then(|()| read_answer(&mut self.output))
            .map_err(|_| self.reason_for_stopping())
    }

    fn reason_for_stopping(&mut self) -> String {
        // A worker that is already exiting keeps its own status.
        let _ = self.child.kill();
        match self.child.wait().ok().and_then(|status| status.code()) {
            Some(OUT_OF_TIME) => format!("is over the limit of {MAX_SECONDS} seconds"),
            Some(OUT_OF_MEMORY) => format!(
                "is over the limit of {} MB of memory",
                format_number(MAX_MEMORY_MB)
            ),
            _ => "is damaged".to_owned(),
        }
    }
}

impl Drop for WorkerProcess {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
