//! The `text` and `ocr` commands.

use std::path::{Path, PathBuf};

use clap::Args;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::selection::QueryArgs;
use super::terminal::{TerminalProgress, print_stderr};
use super::write_report::print_write_result;
use crate::error::{Error, Result};
use crate::model::record::Audience;
use crate::scan::text_encoding::decode_short;
use crate::tasks::page_text::ocr::OcrOptions;
use crate::tasks::page_text::ocr::{DEFAULT_LANGUAGE, run_ocr};
use crate::tasks::page_text::transcribe::{Transcription, transcribe};
use crate::tasks::previews::find_page;
use crate::views::record::scan_pages;

#[derive(Args)]
pub struct TextArgs {
    /// A scan, or a record that has scans
    id: String,
    /// Only this page
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    page: Option<u32>,
    /// Make the text in this file the page's transcription, which OCR never replaces
    #[arg(long, value_name = "FILE", requires = "page")]
    transcribe: Option<PathBuf>,
    /// Only what the public may see
    #[arg(long, conflicts_with = "transcribe")]
    public: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl TextArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        match (&self.transcribe, self.page) {
            (Some(path), Some(page)) => self.store(context, path, page),
            _ => self.print(context),
        }
    }

    fn store(&self, context: &mut CommandContext, path: &Path, page: u32) -> Result<CommandStatus> {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, &cause))?;
        let typed = Transcription {
            id: &self.id,
            page,
            text: &decode_short(&bytes),
            revision: None,
        };
        let result = transcribe(&context.write_options(&self.dry_run), &typed);
        print_write_result(context, result)
    }

    fn print(&self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(if self.public {
            Audience::Public
        } else {
            Audience::Staff
        })?;
        let pages = match self.page {
            Some(number) => vec![find_page(&reader, &self.id, number)?],
            None => {
                let pages = scan_pages(&reader, reader.require_record(&self.id)?)?;
                pages
                    .iter()
                    .map(|page| (page.scan_key, page.page))
                    .collect()
            }
        };
        let mut has_text = false;
        for (index, &(scan, page)) in pages.iter().enumerate() {
            let Some(text) = reader
                .page_text(scan, page)?
                .filter(|text| !text.words.is_blank())
            else {
                continue;
            };
            if context.json {
                let id = &reader.record(scan)?.id;
                let line = serde_json::json!({ "id": id, "page": page + 1, "source": text.source, "text": text.words.plain_text() });
                context.print_json(&line)?;
            } else {
                if pages.len() > 1 {
                    context.print_line(format_args!(
                        "{}--- page {} ---",
                        if has_text { "\n" } else { "" },
                        index + 1
                    ))?;
                }
                for line in text.words.plain_text().lines() {
                    context.print_line(line)?;
                }
            }
            has_text = true;
        }
        if !has_text {
            print_stderr(format_args!(
                "There is no text. `{}` reads the pages that have none.",
                context.shell_command(&["ocr"])
            ));
        }
        Ok(CommandStatus::Success)
    }
}

#[derive(Args)]
pub struct OcrArgs {
    #[command(flatten)]
    search: QueryArgs,
    /// Tesseract's code for the language, or several joined by +, as in deu+fra
    #[arg(long, value_name = "CODE", default_value = DEFAULT_LANGUAGE)]
    language: String,
    /// Also read the pages that OCR has read before, as after turning them or in another language
    #[arg(long)]
    again: bool,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

impl OcrArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        let result = run_ocr(
            &options,
            &self.search.search_request(),
            &OcrOptions {
                language: self.language,
                reads_again: self.again,
            },
            &TerminalProgress::new(),
        );
        print_write_result(context, result)
    }
}
