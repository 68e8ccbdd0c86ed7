//! The command line, a thin layer over the tasks.
//!
//! The doc comments on commands and arguments are the help text that archivists read.

mod authority;
mod check;
mod context;
mod edit;
mod export;
mod fields;
mod findings;
mod history;
mod import;
mod import_preview;
mod ingest;
mod list;
mod loans;
mod maintenance;
mod output_file;
mod page_text;
mod preview;
mod probe;
mod publish;
mod record_summary;
mod rehouse;
mod report;
mod reproduce;
mod search;
mod selection;
mod serve;
mod settings;
mod show;
mod stats;
mod terminal;
mod trace;
mod user;
mod vocab;
mod write_report;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;
use context::{CommandContext, CommandStatus, GlobalArgs};

use crate::error::{Error, Result};
use crate::interrupt;
use crate::scan::pdf;

/// A VRA Core Work/Image catalog for archives: what is this scan, and where is the original?
#[derive(Parser)]
#[command(name = "vracat", version, max_term_width = 100)]
struct Cli {
    #[command(flatten)]
    global: GlobalArgs,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Create a catalog, either empty or with sample records
    Init(settings::InitArgs),
    /// Show or change the catalog's settings
    Settings(settings::SettingsArgs),
    /// Import records from spreadsheets, VRA Core 4 or EAD; by default, one error stops them all
    Import(import::ImportArgs),
    /// Add scans to the catalog from files or folders
    Ingest(ingest::IngestArgs),
    /// Show the technical details of images and PDFs, without using a catalog
    Probe(probe::ProbeArgs),
    /// Add one record
    Add(edit::AddArgs),
    /// Change one record, or every record that matches a query
    Edit(edit::EditArgs),
    /// Delete records; their files stay where they are
    Delete(edit::DeleteArgs),
    /// Add a relation between two records
    Link(edit::LinkArgs),
    /// Remove a relation between two records
    Unlink(edit::LinkArgs),
    /// Merge a duplicate record into another
    Merge(edit::MergeArgs),
    /// Confirm the probable source of scans that have only one possible physical Image
    Confirm(edit::ConfirmArgs),
    /// Show one record in full
    Show(show::ShowArgs),
    /// Find the box and folder of the original, from an id, a file name or a copy of a scan
    Trace(trace::TraceArgs),
    /// Find records
    Search(search::SearchArgs),
    /// Show the arrangement and what its boxes hold, in shelf order
    List(list::ListArgs),
    /// Rehouse records, a folder or an entire box
    Move(rehouse::MoveArgs),
    /// Put records in order within their folder or collection
    Order(rehouse::OrderArgs),
    /// Change a container's label, barcode or shelf
    Container(rehouse::ContainerArgs),
    /// Check an item, a folder or a box out to a person or a place
    Checkout(loans::CheckoutArgs),
    /// Check it back in
    Checkin(loans::MaterialArgs),
    /// Mark an original or a container as missing or deaccessioned
    Mark(loans::MarkArgs),
    /// Compare the barcodes scanned on a shelf with the catalog
    Inventory(loans::InventoryArgs),
    /// Make a printable pull list, labels, contact sheet, or report of progress, loans or activity
    Report(report::ReportArgs),
    /// Load controlled vocabularies, look up terms, and fix headings
    #[command(subcommand)]
    Vocab(vocab::VocabCommand),
    /// List, show or change the authority records of people, families and organisations
    Authority(authority::AuthorityArgs),
    /// Check records and scans against the profile
    Check(check::CheckArgs),
    /// Check the catalog for corruption, and report files that have changed or are missing
    Verify(maintenance::VerifyArgs),
    /// Write a verified copy of the catalog, even while it is in use
    Backup(maintenance::BackupArgs),
    /// Rebuild the search index and the previews
    Rebuild(maintenance::RebuildArgs),
    /// Find files that have been moved or renamed, by their content
    Relink(maintenance::RelinkArgs),
    /// Write a scan as an upright sRGB JPEG
    Preview(preview::PreviewArgs),
    /// Make a JPEG or TIFF of a scan for a researcher, with its description and rights embedded
    Reproduce(reproduce::ReproduceArgs),
    /// Print the text on a scan's pages, or replace that of one page
    Text(page_text::TextArgs),
    /// Read the pages that have no text with Tesseract, so that their words can be searched
    Ocr(page_text::OcrArgs),
    /// Export records as a spreadsheet, XML or another format
    Export(export::ExportArgs),
    /// Write the public records as a static web site
    Publish(publish::PublishArgs),
    /// Start the web interface
    Serve(serve::ServeArgs),
    /// Manage the accounts of the web interface
    #[command(subcommand)]
    User(user::UserCommand),
    /// Show who changed what
    History(history::HistoryArgs),
    /// Reverse a batch of changes
    Undo(history::UndoArgs),
    /// Count what the catalog holds
    Stats,
    /// List the columns, fields and relation types that sheets and commands can use
    Fields,
    /// Print a script that completes commands and flags in a shell
    Completions { shell: Shell },
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    if arguments
        .next()
        .is_some_and(|first| first == pdf::WORKER_ARGUMENT)
        && let Some(path) = arguments.next()
    {
        return ExitCode::from(u8::from(pdf::run_worker(path.as_ref()).is_err()));
    }
    let program = Cli::command();
    let args = selection::escape_query_negations(&program, std::env::args_os());
    let matches = program.get_matches_from(args);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let exit_code = match run_and_flush(cli) {
        Ok(CommandStatus::Success) | Err(Error::Closed) => 0,
        Ok(CommandStatus::ProblemsFound) => 1,
        Err(Error::Refused(problem)) => terminal::print_fatal_error(&problem, 1),
        Err(Error::Usage(problem)) => terminal::print_fatal_error(&problem, 2),
        Err(Error::Failed(problem)) => terminal::print_fatal_error(&problem, 3),
    };
    interrupt::reraise_signal();
    ExitCode::from(exit_code)
}

/// Flushes standard output even if the command fails. The command's own error takes precedence.
fn run_and_flush(cli: Cli) -> Result<CommandStatus> {
    let mut context = CommandContext::new(cli.global);
    let result = dispatch(cli.command, &mut context);
    let flushed = context.flush();
    let status = result?;
    flushed?;
    Ok(status)
}

fn dispatch(command: Command, context: &mut CommandContext) -> Result<CommandStatus> {
    match command {
        Command::Init(args) => args.run(context),
        Command::Import(args) => args.run(context),
        Command::Ingest(args) => args.run(context),
        Command::Probe(args) => args.run(context),
        Command::Add(args) => args.run(context),
        Command::Edit(args) => args.run(context),
        Command::Delete(args) => args.run(context),
        Command::Link(args) => args.link(context),
        Command::Unlink(args) => args.unlink(context),
        Command::Show(args) => args.run(context),
        Command::Trace(args) => args.run(context),
        Command::Search(args) => args.run(context),
        Command::List(args) => args.run(context),
        Command::Settings(args) => args.run(context),
        Command::Check(args) => args.run(context),
        Command::Verify(args) => args.run(context),
        Command::Relink(args) => args.run(context),
        Command::Preview(args) => args.run(context),
        Command::Reproduce(args) => args.run(context),
        Command::Text(args) => args.run(context),
        Command::Ocr(args) => args.run(context),
        Command::Authority(args) => args.run(context),
        Command::Checkout(args) => args.run(context),
        Command::Checkin(args) => args.check_in(context),
        Command::Mark(args) => args.run(context),
        Command::Inventory(args) => args.run(context),
        Command::Export(args) => args.run(context),
        Command::History(args) => args.run(context),
        Command::Undo(args) => args.run(context),
        Command::Merge(args) => args.run(context),
        Command::Confirm(args) => args.run(context),
        Command::Move(args) => args.run(context),
        Command::Order(args) => args.run(context),
        Command::Container(args) => args.run(context),
        Command::Report(args) => args.run(context),
        Command::Vocab(subcommand) => subcommand.run(context),
        Command::Publish(args) => args.run(context),
        Command::Serve(args) => args.run(context),
        Command::User(subcommand) => subcommand.run(context),
        Command::Backup(args) => args.run(context),
        Command::Rebuild(args) => args.run(context),
        Command::Stats => stats::run(context),
        Command::Fields => fields::run(context),
        Command::Completions { shell } => print_completions(context, shell),
    }
}

fn print_completions(context: &mut CommandContext, shell: Shell) -> Result<CommandStatus> {
    // The generator panics on a write error, such as a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "vracat", &mut script);
    context.out.write_all(&script)?;
    Ok(CommandStatus::Success)
}
