//! The command line: a thin face on the tasks. Help text is the doc comments on the arguments.

mod check;
mod context;
mod edit;
mod export;
mod fields;
mod findings;
mod history;
mod import;
mod ingest;
mod list;
mod maintenance;
mod preview;
mod probe;
mod publish;
mod record_summary;
mod rehouse;
mod report;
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
use context::{CommandContext, CommandStatus, GlobalArgs};

use crate::error::{Error, Result};
use crate::interrupt;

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
    /// Make a catalog: an empty one, or one with the sample in it
    Init(settings::InitArgs),
    /// Show or change the catalog's settings
    Settings(settings::SettingsArgs),
    /// Load records from spreadsheets, VRA Core 4 or EAD: all of them, or none
    Import(import::ImportArgs),
    /// Record scans from files or folders
    Ingest(ingest::IngestArgs),
    /// Measure image files or folders of them, without a catalog
    Probe(probe::ProbeArgs),
    /// Add one record
    Add(edit::AddArgs),
    /// Change one record, or all that a query finds
    Edit(edit::EditArgs),
    /// Delete records; their files stay where they are
    Delete(edit::DeleteArgs),
    /// Relate two records
    Link(edit::LinkArgs),
    /// Remove a relation between two records
    Unlink(edit::LinkArgs),
    /// Join two records of one thing
    Merge(edit::MergeArgs),
    /// Make "probably" certain, for scans that have only one physical Image to be made from
    Confirm(edit::ConfirmArgs),
    /// Show one record, whole
    Show(show::ShowArgs),
    /// Find the box and folder of the original, from an id, a file name or a copy of a scan
    Trace(trace::TraceArgs),
    /// Find records
    Search(search::SearchArgs),
    /// Show the arrangement and what its boxes hold, in shelf order
    List(list::ListArgs),
    /// Rehouse records, a folder or a whole box
    Move(rehouse::MoveArgs),
    /// Give a container another label, a barcode or a shelf
    Container(rehouse::ContainerArgs),
    /// Make a pull list, labels, a contact sheet or a report of progress, to print
    Report(report::ReportArgs),
    /// Load controlled vocabularies, look terms up, and mend headings
    #[command(subcommand)]
    Vocab(vocab::VocabCommand),
    /// Find what falls short of the house rules, and what is wrong with scans
    Check(check::CheckArgs),
    /// Check that the catalog is sound, and report each recorded file that has changed or gone
    Verify(maintenance::VerifyArgs),
    /// Write a checked copy of the catalog, even while it is in use
    Backup(maintenance::BackupArgs),
    /// Make the search index and the previews afresh
    Rebuild(maintenance::RebuildArgs),
    /// Find files that have been moved or renamed, by their content
    Relink(maintenance::RelinkArgs),
    /// Write a scan as an upright sRGB JPEG
    Preview(preview::PreviewArgs),
    /// Write records out
    Export(export::ExportArgs),
    /// Write what is public as a web site that needs no server
    Publish(publish::PublishArgs),
    /// Open the catalog to web browsers
    Serve(serve::ServeArgs),
    /// Make and change the accounts of the web interface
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
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let program = Cli::command();
    let words = selection::escape_query_negations(&program, std::env::args_os());
    let Cli { global, command } = Cli::from_arg_matches(&program.get_matches_from(words))
        .unwrap_or_else(|error| error.exit());
    let mut context = CommandContext::new(global);
    let outcome = dispatch(command, &mut context);
    let flushed = context.flush();
    let status = match outcome.and_then(|status| flushed.map(|()| status)) {
        Ok(CommandStatus::Success) | Err(Error::Closed) => 0,
        Ok(CommandStatus::ProblemsFound) => 1,
        Err(Error::Refused(problem)) => terminal::print_fatal_error(&problem, 1),
        Err(Error::Usage(problem)) => terminal::print_fatal_error(&problem, 2),
        Err(Error::Failed(problem)) => terminal::print_fatal_error(&problem, 3),
    };
    interrupt::reraise_signal();
    ExitCode::from(status)
}

fn dispatch(command: Command, context: &mut CommandContext) -> Result<CommandStatus> {
    match command {
        Command::Init(init) => init.run(context),
        Command::Import(import) => import.run(context),
        Command::Ingest(ingest) => ingest.run(context),
        Command::Probe(probe) => probe.run(context),
        Command::Add(add) => add.run(context),
        Command::Edit(edit) => edit.run(context),
        Command::Delete(delete) => delete.run(context),
        Command::Link(relate) => relate.run(context, true),
        Command::Unlink(relate) => relate.run(context, false),
        Command::Show(show) => show.run(context),
        Command::Trace(trace) => trace.run(context),
        Command::Search(search) => search.run(context),
        Command::List(list) => list.run(context),
        Command::Settings(settings) => settings.run(context),
        Command::Check(check) => check.run(context),
        Command::Verify(verify) => verify.run(context),
        Command::Relink(relink) => relink.run(context),
        Command::Preview(preview) => preview.run(context),
        Command::Export(export) => export.run(context),
        Command::History(history) => history.run(context),
        Command::Undo(undo) => undo.run(context),
        Command::Merge(merge) => merge.run(context),
        Command::Confirm(confirm) => confirm.run(context),
        Command::Move(moving) => moving.run(context),
        Command::Container(container) => container.run(context),
        Command::Report(report) => report.run(context),
        Command::Vocab(vocab) => vocab.run(context),
        Command::Publish(publish) => publish.run(context),
        Command::Serve(serve) => serve.run(context),
        Command::User(user) => user.run(context),
        Command::Backup(backup) => backup.run(context),
        Command::Rebuild(rebuild) => rebuild.run(context),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, as to a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "vracat", &mut script);
            Ok(context
                .out
                .write_all(&script)
                .map(|()| CommandStatus::Success)?)
        }
        Command::Stats => stats::run(context),
        Command::Fields => fields::run(context),
    }
}
