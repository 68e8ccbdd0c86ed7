//! The worker process, which opens one PDF and answers requests about its pages.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use hayro::hayro_interpret::{InterpreterCache, InterpreterSettings};
use hayro::hayro_syntax::object::{Dict, Stream};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{LoadPdfError, Pdf};
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::{PixmapSettings, RenderCache, RenderSettings};

use super::inspect::inspect_page;
use super::protocol::{
    self, MAX_MEMORY_MB, MAX_SECONDS, OUT_OF_MEMORY, OUT_OF_TIME, PdfSummary, WorkerRequest,
};
use crate::model::file::LOCKED_PDF;
use crate::model::text::one_line;
use crate::scan::text_encoding::decode_short;

/// The first argument of a worker. The second is the file.
pub const WORKER_ARGUMENT: &str = "--pdf-worker";

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// When the current piece of work began. `None` while the worker waits for a request.
static BUSY_SINCE: Mutex<Option<Instant>> = Mutex::new(None);

/// Answers requests on standard input until it is closed.
pub fn run_worker(path: &Path) -> io::Result<()> {
    let bytes = std::fs::read(path)?;
    let max_bytes = bytes.len() as u64 + MAX_MEMORY_MB * 1_000_000;
    std::thread::spawn(move || exit_at_limits(max_bytes));

    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let pdf = match timed(|| Pdf::new(bytes)) {
        Ok(pdf) => pdf,
        Err(error) => {
            let reason = match error {
                LoadPdfError::Decryption(_) => LOCKED_PDF,
                LoadPdfError::Invalid => "the PDF is damaged, and cannot be opened",
            };
            return protocol::send(&mut output, &Err::<PdfSummary, _>(reason));
        }
    };
    protocol::send(&mut output, &Ok::<_, &str>(timed(|| summarize(&pdf))))?;

    let (interpreter_cache, render_cache) = (InterpreterCache::new(), RenderCache::new());
    let find_page = |number: u32| {
        pdf.pages()
            .get(number as usize)
            .ok_or(io::ErrorKind::InvalidInput)
    };
    while let Ok(request) = protocol::receive(&mut input) {
        match request {
            WorkerRequest::Inspect { page } => {
                let page = find_page(page)?;
                protocol::send(
                    &mut output,
                    &timed(|| inspect_page(page, &interpreter_cache)),
                )?;
            }
            WorkerRequest::Draw {
                page,
                width,
                height,
            } => {
                let page = find_page(page)?;
                output.write_all(&timed(|| draw_page(page, &render_cache, width, height)))?;
                output.flush()?;
            }
        }
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> T) -> T {
    let set_busy_since = |start| {
        if let Ok(mut busy_since) = BUSY_SINCE.lock() {
            *busy_since = start;
        }
    };
    set_busy_since(Some(Instant::now()));
    let result = work();
    set_busy_since(None);
    result
}

fn exit_at_limits(max_bytes: u64) {
    loop {
        std::thread::sleep(WATCH_INTERVAL);
        if let Ok(busy_since) = BUSY_SINCE.lock()
            && busy_since.is_some_and(|start| start.elapsed().as_secs() >= MAX_SECONDS)
        {
            std::process::exit(OUT_OF_TIME);
        }
        if memory_stats::memory_stats().is_some_and(|used| used.physical_mem as u64 > max_bytes) {
            std::process::exit(OUT_OF_MEMORY);
        }
    }
}

fn summarize(pdf: &Pdf) -> PdfSummary {
    const END_BYTES: usize = 4096;

    let text = |bytes: &Option<Box<[u8]>>| {
        let text = one_line(&decode_short(bytes.as_deref()?).replace(char::is_control, " "));
        (!text.is_empty() && text.len() < 1000).then_some(text)
    };
    let bytes: &[u8] = pdf.data().as_ref();
    let end = &bytes[bytes.len().saturating_sub(END_BYTES)..];
    PdfSummary {
        pages: pdf.pages().len() as u32,
        title: text(&pdf.metadata().title),
        producer: text(&pdf.metadata().producer),
        pdf_a: pdf_a_claim(pdf),
        is_cut_short: !end.windows(5).any(|bytes| bytes == b"%%EOF"),
    }
}

/// The claim is in the XMP packet, whose properties may be elements or attributes.
fn pdf_a_claim(pdf: &Pdf) -> Option<String> {
    let catalog: Dict = pdf.xref().get(pdf.xref().root_id())?;
    let stream: Stream = catalog.get("Metadata")?;
    let packet = stream.decoded().ok()?;
    let packet = String::from_utf8_lossy(&packet);
    let first_character = |property: &str| {
        let (_, after_name) = packet.split_once(property)?;
        let (_, value) = after_name.split_once(['>', '"', '\''])?;
        value
            .trim_start()
            .chars()
            .next()
            .filter(char::is_ascii_alphanumeric)
    };
    let mut claim = format!("PDF/A-{}", first_character("pdfaid:part")?);
    claim.extend(first_character("pdfaid:conformance").map(|level| level.to_ascii_lowercase()));
    Some(claim)
}

/// Returns exactly `width` times `height` RGB pixels.
fn draw_page<'a>(page: &'a Page<'a>, cache: &RenderCache<'a>, width: u16, height: u16) -> Vec<u8> {
    let (page_width, page_height) = page.render_dimensions();
    // The renderer rounds the size down.
    let settings = PixmapSettings {
        x_scale: (f32::from(width) + 0.01) / page_width,
        y_scale: (f32::from(height) + 0.01) / page_height,
        bg_color: WHITE,
    };
    let pixmap = hayro::render(
        page,
        cache,
        &InterpreterSettings::default(),
        &RenderSettings::default(),
        &settings,
    );
    let length = 3 * usize::from(width) * usize::from(height);
    let mut samples = Vec::with_capacity(length);
    for pixel in pixmap.data() {
        samples.extend([pixel.r, pixel.g, pixel.b]);
    }
    samples.resize(length, u8::MAX);
    samples
}
