//! Prints messages and progress to standard error, and formats text for a terminal.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Problem;
use crate::tasks::progress::Progress;

/// Replaces control characters, so that a record's text cannot send escape codes to the terminal.
pub fn replace_control_chars(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() && !matches!(c, '\n' | '\t') {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

/// Prints a line to standard error. A failure to write is ignored, since it is no reason to stop.
pub fn print_stderr(text: impl Display) {
    let line = replace_control_chars(&text.to_string());
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub fn print_problem(severity: &str, problem: &Problem) {
    print_stderr(format_args!("{severity}: {problem}"));
    if let Some(hint) = &problem.hint {
        print_stderr(format_args!("  hint: {hint}"));
    }
}

pub fn print_warnings(warnings: &[Problem]) {
    for warning in warnings {
        print_problem("warning", warning);
    }
}

/// Prints the error, and returns `exit_code`.
pub fn print_fatal_error(error: &Problem, exit_code: u8) -> u8 {
    print_problem("error", error);
    exit_code
}

/// Shortens text to at most `max_chars`, ending it with an ellipsis if anything was cut.
pub fn truncate(text: &str, max_chars: usize) -> String {
    if text.chars().count() > max_chars {
        text.chars().take(max_chars - 1).chain(['…']).collect()
    } else {
        text.to_owned()
    }
}

/// Formats rows as lines with their columns aligned. Empty columns are omitted. A very long cell
/// overflows its column instead of widening it.
pub fn align_columns<const N: usize>(rows: &[[String; N]]) -> Vec<String> {
    let widths: [usize; N] = std::array::from_fn(|column| column_width(rows, column));
    let mut lines = Vec::new();
    for row in rows {
        let mut cells = Vec::new();
        for (cell, width) in row.iter().zip(widths) {
            if width > 0 || !cell.is_empty() {
                cells.push(format!("{cell:<width$}"));
            }
        }
        lines.push(cells.join("  "));
    }
    lines
}

fn column_width<const N: usize>(rows: &[[String; N]], column: usize) -> usize {
    const MAX_WIDTH: usize = 48;
    rows.iter()
        .map(|row| row[column].chars().count())
        .filter(|width| *width <= MAX_WIDTH)
        .max()
        .unwrap_or(0)
}

/// A progress bar that is shown only on a terminal, and is cleared when it is dropped.
pub struct TerminalProgress(ProgressBar);

impl TerminalProgress {
    pub fn new() -> Self {
        Self(ProgressBar::no_length())
    }
}

impl Progress for TerminalProgress {
    fn start_stage(&self, name: &str, total: u64) {
        let template = if total > 0 {
            "{msg} [{bar:30}] {human_pos} of {human_len}, {eta} to go"
        } else {
            "{msg} {spinner}"
        };
        self.0.set_style(
            ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar())
                .progress_chars("=> "),
        );
        self.0.set_message(name.to_owned());
        self.0.set_length(total);
        self.0.reset();
        self.0.enable_steady_tick(Duration::from_millis(200));
    }

    fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }
}

impl Drop for TerminalProgress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
