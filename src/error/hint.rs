//! Hints, which tell the user what to do about a problem.
//!
//! A remedy is data, so that each interface can offer it in its own way. The command line shows a
//! command or a flag (formatted here), and the browser shows a link or a button (see
//! `pages/site/problems.rs`). Advice is plain text, and never names a command or a flag.

use std::fmt;

use serde::{Serialize, Serializer};

/// One or more things that the user can do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hint {
    pub suggestions: Vec<HintItem>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HintItem {
    pub advice: String,
    pub remedy: Option<Remedy>,
}

/// An action that the program can carry out. An id of `None` means the record that the problem is
/// about.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// `arguments` are what follows the id on the command line, such as `title=TEXT`.
    Edit {
        id: Option<String>,
        arguments: Vec<String>,
    },
    MakePublic {
        ids: Vec<String>,
    },
    Show {
        id: Option<String>,
    },
    RecordScans {
        of: Option<String>,
    },
    /// Record a file again, with the content that it has now.
    IngestAndReplace,
    /// Record files of every kind, and not only scans.
    IngestAllFiles,
    /// Give the scan `id` the file of the scan `new_id`, which is at `new_path`.
    ReplaceScan {
        id: String,
        new_id: String,
        new_path: String,
    },
    /// Find files that have moved.
    Relink,
    Search {
        query: String,
    },
    ListCollections,
    History,
    /// `None` means the latest batch.
    Undo {
        batch: Option<i64>,
    },
    /// Each argument is `KEY=TEXT`. With none, the settings are only shown.
    Settings {
        arguments: &'static [&'static str],
    },
    Verify,
    /// Import again, and let rows change existing records.
    ImportAsUpdate,
    ImportWithIdPrefix,
    ImportWithEncoding,
    ImportWithHeaderRow,
    ImportWithWorksheet,
    ImportTransposed,
    ImportWithSeries,
    /// Import again, with the columns sent to other fields.
    ImportWithMap,
    /// A command that the browser has no page for.
    Command {
        name: &'static str,
        arguments: Vec<String>,
    },
    /// A flag of the command that was run, for which the browser has no control.
    Flag(&'static str),
}

impl Remedy {
    /// Returns a remedy that edits the record that the problem is about.
    pub fn edit(argument: impl Into<String>) -> Self {
        Self::Edit {
            id: None,
            arguments: vec![argument.into()],
        }
    }

    pub fn command(name: &'static str, arguments: &[&str]) -> Self {
        Self::Command {
            name,
            arguments: arguments.iter().map(|word| (*word).to_owned()).collect(),
        }
    }
}

impl Hint {
    pub fn new(advice: impl Into<String>, remedy: Remedy) -> Self {
        Self::default().or(advice, remedy)
    }

    /// Adds another suggestion.
    pub fn or(mut self, advice: impl Into<String>, remedy: Remedy) -> Self {
        self.suggestions.push(HintItem {
            advice: advice.into(),
            remedy: Some(remedy),
        });
        self
    }

    /// Adds a suggestion that the program cannot carry out.
    pub fn or_advice(mut self, advice: impl Into<String>) -> Self {
        self.suggestions.push(HintItem {
            advice: advice.into(),
            remedy: None,
        });
        self
    }

    /// Sets the record id in each remedy that does not name a record yet.
    pub fn about(mut self, record_id: &str) -> Self {
        for suggestion in &mut self.suggestions {
            if let Some(
                Remedy::Edit { id, .. } | Remedy::Show { id } | Remedy::RecordScans { of: id },
            ) = &mut suggestion.remedy
            {
                id.get_or_insert_with(|| record_id.to_owned());
            }
        }
        self
    }

    pub fn suggests_edit(&self) -> bool {
        self.suggestions
            .iter()
            .any(|suggestion| matches!(suggestion.remedy, Some(Remedy::Edit { .. })))
    }
}

impl From<String> for Hint {
    fn from(advice: String) -> Self {
        Self::default().or_advice(advice)
    }
}

impl From<&str> for Hint {
    fn from(advice: &str) -> Self {
        advice.to_owned().into()
    }
}

/// Writes the hint for the command line.
impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, HintItem { advice, remedy }) in self.suggestions.iter().enumerate() {
            if index > 0 {
                f.write_str("; ")?;
            }
            f.write_str(advice)?;
            if let Some(remedy) = remedy {
                write!(f, ": {}", command_line_text(remedy))?;
            }
        }
        Ok(())
    }
}

/// JSON is read by scripts, so it has the command line's wording.
impl Serialize for Hint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

fn command_line_text(remedy: &Remedy) -> String {
    fn id_or_placeholder(id: &Option<String>) -> &str {
        id.as_deref().unwrap_or("ID")
    }
    match remedy {
        Remedy::Edit { id, arguments } => {
            let arguments = arguments.iter().map(String::as_str);
            command(
                "edit",
                std::iter::once(id_or_placeholder(id)).chain(arguments),
            )
        }
        Remedy::MakePublic { ids } => make_public_command(ids),
        Remedy::Show { id } => command("show", [id_or_placeholder(id)]),
        Remedy::RecordScans { of } => command("ingest", ["--of", id_or_placeholder(of), "FILE"]),
        Remedy::IngestAndReplace => command("ingest", ["FILE", "--replace"]),
        Remedy::IngestAllFiles => command("ingest", ["PATH", "--all-files"]),
        Remedy::ReplaceScan { id, new_path, .. } => command("ingest", [new_path, "--replaces", id]),
        Remedy::Relink => command("relink", ["DIR"]),
        Remedy::Search { query } => command("search", [query.as_str()]),
        Remedy::ListCollections => command("list", []),
        Remedy::History => command("history", []),
        Remedy::Undo { batch: None } => command("undo", []),
        Remedy::Undo { batch: Some(batch) } => command("undo", [batch.to_string().as_str()]),
        Remedy::Settings { arguments } => command("settings", arguments.iter().copied()),
        Remedy::Verify => command("verify", []),
        Remedy::ImportAsUpdate => "pass --update".to_owned(),
        Remedy::ImportWithIdPrefix => "pass --id-prefix TEXT".to_owned(),
        Remedy::ImportWithEncoding => "pass --encoding NAME".to_owned(),
        Remedy::ImportWithHeaderRow => "pass --header-row N".to_owned(),
        Remedy::ImportWithWorksheet => "pass --sheet NAME".to_owned(),
        Remedy::ImportTransposed => "pass --transpose".to_owned(),
        Remedy::ImportWithSeries => "pass --set series=CODE".to_owned(),
        Remedy::ImportWithMap => {
            "pass --write-map FILE, edit that file, and pass it as --map".to_owned()
        }
        Remedy::Command { name, arguments } => command(name, arguments.iter().map(String::as_str)),
        Remedy::Flag(flag) => format!("pass {flag}"),
    }
}

/// Returns the command that makes the records public. Several records are selected with a query,
/// which is written out only if the ids are few and need no quoting.
fn make_public_command(ids: &[String]) -> String {
    const MAX_IDS_IN_QUERY: usize = 20;
    if let [id] = ids {
        return command("edit", [id.as_str(), "access=public"]);
    }
    let is_plain = |id: &String| id.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
    let query = if ids.len() <= MAX_IDS_IN_QUERY && ids.iter().all(is_plain) {
        let conditions: Vec<String> = ids.iter().map(|id| format!("id:{id}")).collect();
        conditions.join(" OR ")
    } else {
        "QUERY".to_owned()
    };
    command("edit", ["--where", &query, "access=public"])
}

fn command<'a>(name: &str, arguments: impl IntoIterator<Item = &'a str>) -> String {
    let mut line = format!("`vracat {name}");
    for argument in arguments {
        line.push(' ');
        line.push_str(&shell_word(argument));
    }
    line + "`"
}

/// Quotes the text, if necessary, so that a shell reads it as one word.
pub fn shell_word(text: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || "-_./:=+,@".contains(c);
    if !text.is_empty() && text.chars().all(is_safe) {
        text.to_owned()
    } else if !text.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
