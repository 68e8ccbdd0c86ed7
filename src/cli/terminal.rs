//! Messages and progress on standard error, and text made safe for a terminal.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Problem;
use crate::tasks::progress::Progress;

/// Replaces control characters, which in a record's text could otherwise command the terminal.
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

/// A message that cannot be shown is no reason to stop.
pub fn print_stderr(text: impl Display) {
    let _ = writeln!(
        std::io::stderr(),
        "{}",
        replace_control_chars(&text.to_string())
    );
}

pub fn print_problem(severity: &str, problem: &Problem) {
    print_stderr(format_args!("{severity}: {problem}"));
    problem
        .hint
        .iter()
        .for_each(|hint| print_stderr(format_args!("  hint: {hint}")));
}

pub fn print_fatal_error(error: &Problem, status: u8) -> u8 {
    print_problem("error", error);
    status
}

/// Rows of cells with their columns lined up. The last column is left as long as it is.
pub fn align_columns<const N: usize>(rows: &[[String; N]]) -> Vec<String> {
    const WIDEST: usize = 48;
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|width| *width <= WIDEST)
            .max()
            .unwrap_or(0)
    };
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .filter(|(cell, width)| *width > 0 || !cell.is_empty());
        cells
            .map(|(cell, width)| format!("{cell:<width$}"))
            .collect::<Vec<_>>()
            .join("  ")
    };
    rows.iter().map(line).collect()
}

/// A progress bar, which shows only on a terminal and clears itself.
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
        self.0
            .enable_steady_tick(std::time::Duration::from_millis(200));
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
