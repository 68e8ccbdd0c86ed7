//! Provides a temporary folder in which to run the program, and helpers that read its output.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Workspace(tempfile::TempDir);

pub struct CommandOutput {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Splits a command at spaces, except within double quotes.
pub fn split_args(command: &str) -> Vec<String> {
    let split = |(index, part): (usize, &str)| {
        if index % 2 == 1 {
            vec![part.to_owned()]
        } else {
            part.split_whitespace().map(String::from).collect()
        }
    };
    command.split('"').enumerate().flat_map(split).collect()
}

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Creates a workspace with a copy of `sample_data`, not yet imported.
    pub fn with_sample_files() -> Self {
        let workspace = Self::new();
        workspace.write(
            "sample_data/catalog.csv",
            fs::read(project_path("sample_data/catalog.csv")).unwrap(),
        );
        for scan in fs::read_dir(project_path("sample_data/scans"))
            .unwrap()
            .flatten()
        {
            workspace.write(
                &format!("sample_data/scans/{}", scan.file_name().display()),
                fs::read(scan.path()).unwrap(),
            );
        }
        workspace
    }

    pub fn with_sample() -> Self {
        let workspace = Self::with_sample_files();
        workspace.run_ok("import sample_data/catalog.csv");
        workspace
    }

    pub fn with_sheet(sheet: &str) -> Self {
        let workspace = Self::new();
        workspace.import(sheet, "").assert_success();
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Reads every file beneath a folder, keyed by relative path.
    pub fn read_tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let root = self.path(folder);
        let paths = walkdir::WalkDir::new(&root)
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        let name = |path: &Path| {
            path.strip_prefix(&root)
                .unwrap()
                .to_str()
                .unwrap()
                .replace('\\', "/")
        };
        paths
            .filter(|path| path.is_file())
            .map(|path| (name(&path), fs::read(path).unwrap()))
            .collect()
    }

    /// Writes a small picture in the format of its extension. Each seed gives a different picture.
    pub fn write_picture(&self, name: &str, seed: u64) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        random_image(seed, 120, 90).save(self.path(name)).unwrap();
        self.backdate(name);
    }

    /// Writes a PNG with a valid header and pixels that cannot be decoded.
    pub fn write_corrupt_picture(&self, name: &str) {
        self.write_picture(name, 1);
        let mut bytes = fs::read(self.path(name)).unwrap();
        bytes[60..200].fill(0xff);
        self.write(name, bytes);
        self.backdate(name);
    }

    /// Dates a file back, so that an ingest need not wait to see whether it is still growing.
    pub fn backdate(&self, name: &str) {
        let file = fs::File::options()
            .write(true)
            .open(self.path(name))
            .unwrap();
        file.set_modified(std::time::SystemTime::now() - std::time::Duration::from_secs(60))
            .unwrap();
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vracat"));
        command
            .current_dir(self.0.path())
            .env_remove("VRACAT_CATALOG")
            .env_remove("CARGO_PKG_NAME");
        command.env("VRACAT_USER", "tester");
        command
    }

    /// Runs a command under some `ulimit`s. Exceeding the file size limit then acts as a full disk.
    #[cfg(unix)]
    pub fn run_with_ulimits(&self, limits: &str, command: &str) -> CommandOutput {
        let program = self.command();
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("trap '' XFSZ; {limits}; exec \"$0\" \"$@\"")])
            .arg(program.get_program());
        CommandOutput::from_command(
            shell
                .args(split_args(command))
                .current_dir(self.0.path())
                .env_remove("VRACAT_CATALOG"),
        )
    }

    pub fn run_args<S: AsRef<std::ffi::OsStr>>(&self, args: &[S]) -> CommandOutput {
        CommandOutput::from_command(self.command().args(args))
    }

    pub fn run(&self, command: &str) -> CommandOutput {
        self.run_args(&split_args(command))
    }

    #[track_caller]
    pub fn run_ok(&self, command: &str) -> String {
        self.run(command).assert_success().stdout
    }

    #[track_caller]
    pub fn run_json(&self, command: &str) -> Vec<Value> {
        self.run(&format!("{command} --json"))
            .assert_success()
            .json_lines()
    }

    /// Runs a command with `input` on its standard input.
    pub fn run_with_stdin(&self, command: &str, input: &str) -> CommandOutput {
        self.write("input.txt", input);
        CommandOutput::from_command(
            self.command()
                .args(split_args(command))
                .stdin(fs::File::open(self.path("input.txt")).unwrap()),
        )
    }

    pub fn uuid(&self, id: &str) -> String {
        join_fields(&self.show(id), &["uuid"])
    }

    /// Saves the text as `sheet.csv` and imports it, with a report in JSON.
    pub fn import(&self, sheet: &str, flags: &str) -> CommandOutput {
        self.write("sheet.csv", sheet);
        self.run(&format!("import sheet.csv --json {flags}"))
    }

    /// Saves the XML as `in.xml` and imports it, with a report in JSON.
    pub fn import_xml(&self, xml: impl AsRef<[u8]>, flags: &str) -> CommandOutput {
        self.write("in.xml", xml);
        self.run(&format!("import in.xml --json {flags}"))
    }

    /// Returns the only record that has this title without inheriting it.
    #[track_caller]
    pub fn record_with_title(&self, title: &str) -> Value {
        let is_own = |value: &&Value| value["text"] == title && value["inherited_from"].is_null();
        let mut records = self.run_json("export jsonl");
        records.retain(|record| field_values(record, "title").iter().any(is_own));
        assert_eq!(records.len(), 1, "{title}");
        records.remove(0)
    }

    #[track_caller]
    pub fn show(&self, id: &str) -> Value {
        self.run_json(&format!("show \"{id}\"")).remove(0)
    }

    #[track_caller]
    pub fn ids(&self, command: &str) -> Vec<String> {
        self.run_json(command)
            .iter()
            .map(|record| record["id"].as_str().unwrap().to_owned())
            .collect()
    }

    /// Returns the sorted ids that a query finds. The query is one argument, so it may contain
    /// quotes.
    #[track_caller]
    pub fn search_ids(&self, query: &str, flags: &str) -> String {
        let args = [
            vec!["search".into(), "--json".into(), query.to_owned()],
            split_args(flags),
        ]
        .concat();
        let hits = self.run_args(&args).assert_success().json_lines();
        let mut ids: Vec<&str> = hits
            .iter()
            .map(|record| record["id"].as_str().unwrap())
            .collect();
        ids.sort_unstable();
        ids.join(" ")
    }

    /// Each finding, as `id code field`.
    pub fn check_findings(&self, arguments: &str) -> Vec<String> {
        self.run(&format!("check --json {arguments}"))
            .json_lines()
            .iter()
            .map(|finding| join_fields(finding, &["id", "code", "field"]))
            .collect()
    }

    /// Returns every record, without its UUID or the time its file was last verified.
    #[track_caller]
    pub fn comparable_records(&self) -> Vec<Value> {
        let mut records = self.run_json("export jsonl");
        for record in &mut records {
            record["uuid"] = Value::Null;
            if let Some(file) = record["file"].as_object_mut() {
                file.remove("verified");
            }
        }
        records
    }

    pub fn open_database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("catalog.db")).unwrap()
    }
}

impl CommandOutput {
    pub fn from_command(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn assert_exit_code(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn assert_success(self) -> Self {
        self.assert_exit_code(0)
    }

    #[track_caller]
    pub fn assert_contains(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text) || self.stdout.contains(text),
            "no {text:?} in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// Returns the numbers of records created, updated and unchanged.
    #[track_caller]
    pub fn counts(&self) -> [u64; 3] {
        ["created", "updated", "unchanged"].map(|key| self.json_lines()[0][key].as_u64().unwrap())
    }

    /// Each error or warning of a report, as `code@row`.
    pub fn problems(&self, key: &str) -> Vec<String> {
        let describe = |problem: &Value| {
            format!("{}@{}", problem["code"].as_str().unwrap(), problem["row"]).replace("@null", "")
        };
        self.json_lines()[0][key]
            .as_array()
            .unwrap()
            .iter()
            .map(describe)
            .collect()
    }
}

pub fn field_values<'a>(record: &'a Value, field: &str) -> Vec<&'a Value> {
    record["values"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|value| value["field"] == field)
        .collect()
}

pub fn field_texts<'a>(record: &'a Value, field: &str) -> Vec<&'a str> {
    field_values(record, field)
        .iter()
        .map(|value| value["text"].as_str().unwrap())
        .collect()
}

/// Returns the values of some keys, separated by spaces.
pub fn join_fields(object: &Value, keys: &[&str]) -> String {
    let text = |key: &&str| {
        object[key]
            .as_str()
            .map_or_else(|| object[key].to_string(), String::from)
    };
    keys.iter()
        .map(text)
        .collect::<Vec<_>>()
        .join(" ")
        .trim()
        .to_owned()
}

/// Each relation as `type id`.
pub fn relation_summaries(record: &Value) -> Vec<String> {
    let describe = |link: &Value| {
        format!(
            "{} {}",
            link["type"].as_str().unwrap(),
            link["id"].as_str().unwrap()
        )
    };
    record["relations"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect()
}

/// `group/sub_group/series box folder`, with `-` for what it lacks.
pub fn location_summary(record: &Value) -> String {
    let [group, sub_group, series, box_label, folder] =
        ["group", "sub_group", "series", "box", "folder"]
            .map(|key| record["location"][key].as_str().unwrap_or("-"));
    format!("{group}/{sub_group}/{series} {box_label} {folder}")
}

/// Draws overlapping coloured discs.
pub fn random_image(seed: u64, width: u32, height: u32) -> image::RgbImage {
    let mut rng = fastrand::Rng::with_seed(seed);
    let discs: Vec<([f32; 3], [u8; 3])> = (0..40)
        .map(|_| {
            (
                [rng.f32(), rng.f32(), 0.05 + rng.f32() / 6.0],
                [rng.u8(..), rng.u8(..), rng.u8(..)],
            )
        })
        .collect();
    image::RgbImage::from_fn(width, height, |x, y| {
        let x = x as f32 / width as f32;
        let y = y as f32 / height as f32;
        let covering = discs
            .iter()
            .find(|([a, b, radius], _)| (x - a).hypot(y - b) < *radius);
        image::Rgb(covering.map_or([200; 3], |(_, colour)| *colour))
    })
}

/// Returns one line for each element, in document order: its name, its sorted attributes, and its
/// direct text after a colon.
pub fn xml_elements(xml: &str) -> Vec<String> {
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(xml, options).unwrap();
    let line = |node: roxmltree::Node| {
        let mut attributes: Vec<String> = node
            .attributes()
            .map(|attribute| format!(" {}={:?}", attribute.name(), attribute.value()))
            .collect();
        attributes.sort();
        let text: String = node
            .children()
            .filter(|child| child.is_text())
            .filter_map(|child| child.text())
            .collect();
        let text = if text.trim().is_empty() {
            String::new()
        } else {
            format!(": {}", text.trim())
        };
        format!("{}{}{text}", node.tag_name().name(), attributes.concat())
    };
    document
        .descendants()
        .filter(|node| node.is_element())
        .map(line)
        .collect()
}

/// Asserts that [`xml_elements`] has lines that start with each of `expected`, in order. `…`
/// matches any text.
#[track_caller]
pub fn assert_elements_in_order(xml: &str, expected: &[&str]) {
    let elements = xml_elements(xml);
    let mut remaining = elements.iter();
    for line in expected {
        let is_match = |element: &String| {
            line.split('…')
                .try_fold(element.as_str(), |element, part| {
                    Some(element.split_once(part)?.1)
                })
                .is_some()
                && element.starts_with(line.split('…').next().unwrap())
        };
        assert!(
            remaining.any(is_match),
            "no {line:?} at its place in:\n{}",
            elements.join("\n")
        );
    }
}
