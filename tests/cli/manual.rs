//! Tests that the manual matches the program, and regenerates the reference pages.

use std::fs;

use crate::source_tree::sources;
use crate::workspace::{Workspace, field_values, project_path};

fn page(name: &str) -> String {
    fs::read_to_string(project_path(name)).unwrap()
}

fn assert_up_to_date(name: &str, text: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(project_path(name), text).unwrap();
    }
    assert!(
        page(name) == text,
        "{name} is out of date; run UPDATE_DOCS=1 cargo test manual"
    );
}

/// The text of each fenced block in a language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Runs each `$ vracat` line, and looks for the lines beneath it in what it prints.
fn run_examples(workspace: &Workspace, name: &str) {
    let page = page(name);
    let steps: Vec<&str> = blocks(&page, "console")
        .iter()
        .flat_map(|block| block.split("$ vracat ").skip(1))
        .collect();
    assert!(!steps.is_empty());
    for step in steps {
        let mut lines = step.lines();
        let mut run = workspace.run(lines.next().unwrap()).assert_success();
        for line in lines {
            run = run.assert_contains(line);
        }
    }
}

/// Returns a Markdown table of the export formats, taken from the long help.
fn export_formats(workspace: &Workspace) -> String {
    let output = workspace
        .command()
        .args(["export", "--help"])
        .env("COLUMNS", "1000")
        .output()
        .unwrap();
    let mut table = "\n| Format | What it writes |\n|---|---|\n".to_owned();
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        if let Some(format) = line.trim().strip_prefix("- ")
            && let Some((name, description)) = format.split_once(':')
        {
            table += &format!("| `{name}` | {} |\n", description.trim());
        }
    }
    table
}

#[test]
fn the_command_reference_is_the_programs_own_help() {
    let workspace = Workspace::new();
    let help = |command: &str| {
        let output = workspace
            .command()
            .args(command.split_whitespace())
            .arg("-h")
            .env("COLUMNS", "100")
            .output()
            .unwrap();
        let help = String::from_utf8(output.stdout)
            .unwrap()
            .replace("vracat.exe", "vracat");
        help.lines()
            .map(|line| format!("{}\n", line.trim_end()))
            .collect::<String>()
    };
    let top = help("");
    let mut text =
        format!("# Commands\n\n`vracat COMMAND --help` prints the same.\n\n```text\n{top}```\n");
    let listed = top
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    for command in listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
    {
        let help = help(command);
        let sections: Vec<&str> = help
            .split("\n\n")
            .map(str::trim_end)
            .filter(|part| !part.starts_with("Everywhere:"))
            .collect();
        text += &format!(
            "\n## {command}\n\n```text\n{}\n```\n",
            sections.join("\n\n")
        );
        if command == "export" {
            text += &export_formats(&workspace);
        }
    }
    assert_up_to_date("docs/commands.md", &text);
}

#[test]
fn the_field_reference_is_the_programs_own_table() {
    let preface = "# Fields\n\n\
        `vracat fields` prints this. Each name is a column of the native sheet, and works in \
        `add`, `edit` and `--set`.\n\
        A field can take one of the qualifiers beneath it, as in `date.creation`.\n";
    assert_up_to_date(
        "docs/fields.md",
        &format!(
            "{preface}\n```text\n{}```\n",
            Workspace::new().run_ok("fields")
        ),
    );
}

#[test]
fn the_crosswalks_are_the_profiles_own_tables() {
    let mut text = String::from(
        "# Crosswalks\n\n\
         These are the tables in `import/profiles/`. A value goes to the first row that takes \
         it. A profile with no table of its\n\
         own uses `ala`'s. [Profiles](profiles.md#your-own-profile) explains the names, and how \
         to write a table.\n",
    );
    for name in ["ala", "lsu", "queensland", "minnesota", "vermont"] {
        let profile: toml::Table = page(&format!("import/profiles/{name}.toml"))
            .parse()
            .unwrap();
        for (key, heading) in [
            ("dc", "Dublin Core"),
            ("marc", "MARC"),
            ("sheet", "its own sheet"),
        ] {
            let Some(rows) = profile.get(key).and_then(toml::Value::as_array) else {
                continue;
            };
            text += &format!("\n## `{name}` to {heading}\n\n| To | From | |\n|---|---|---|\n");
            for row in rows.iter().map(|row| row.as_table().unwrap()) {
                let from: Vec<&str> = row["from"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|name| name.as_str().unwrap())
                    .collect();
                let describe = |(key, value): (&String, &toml::Value)| {
                    value.as_str().map_or(key.clone(), |text| {
                        format!("{key} {}", text.replace(' ', "#"))
                    })
                };
                let options: Vec<String> = row
                    .iter()
                    .filter(|(key, _)| !["to", "from"].contains(&key.as_str()))
                    .map(describe)
                    .collect();
                text += &format!(
                    "| `{}` | {} | {} |\n",
                    row["to"].as_str().unwrap(),
                    from.join(", "),
                    options.join(", ")
                );
            }
        }
    }
    assert_up_to_date("docs/crosswalks.md", &text);
}

#[test]
fn the_guides_to_standards_publishing_and_maintenance_work_as_printed() {
    for name in ["standards", "publishing", "maintenance"] {
        run_examples(&Workspace::with_sample(), &format!("docs/{name}.md"));
    }
}

/// The `sh` blocks start servers or ask for passwords, so only their commands and flags are
/// checked.
#[test]
fn every_other_command_in_the_manual_exists_and_every_link_resolves() {
    let workspace = Workspace::new();
    let mut count = 0;
    let mut pages = fs::read_dir(project_path("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect::<Vec<_>>();
    pages.retain(|path| path.extension().is_some_and(|ending| ending == "md"));
    for path in pages.into_iter().chain([project_path("README.md")]) {
        let page = fs::read_to_string(&path).unwrap();
        for line in blocks(&page, "sh")
            .iter()
            .flat_map(|block| block.lines())
            .filter_map(|line| line.strip_prefix("vracat "))
        {
            workspace.run_ok(&format!("{} --help", line.split(" >").next().unwrap()));
            count += 1;
        }
        for link in page
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let text = String::from_utf8_lossy(&fs::read(&target).expect(link))
                .to_lowercase()
                .replace(' ', "-");
            assert!(
                anchor.is_empty() || text.contains(&format!("#-{anchor}\n")),
                "{link}"
            );
        }
    }
    assert!(count > 5);
}

#[test]
fn the_readme_works_as_printed() {
    let workspace = Workspace::with_sample_files();
    let readme = page("README.md");
    let main_job = blocks(&readme, "sh")[0]
        .strip_prefix("cargo run -- ")
        .unwrap();
    let suggested = workspace
        .run_ok(main_job)
        .lines()
        .find_map(|line| line.strip_prefix("Try: vracat ").map(String::from))
        .unwrap();
    assert!(
        workspace
            .run_ok(&suggested)
            .contains("Original: 99/1/15, Box 4")
    );
    run_examples(&workspace, "README.md");
}

#[test]
fn the_guide_to_importing_works_as_printed() {
    let workspace = Workspace::new();
    workspace.write("photos.csv", blocks(&page("docs/importing.md"), "csv")[0]);
    run_examples(&workspace, "docs/importing.md");
}

#[test]
fn the_guide_to_scanning_works_as_printed() {
    let workspace = Workspace::with_sample();
    for (name, seed) in [
        ("letter-1_002.tif", 1),
        ("harbour-front.tif", 2),
        ("harbour-back.tif", 3),
    ] {
        workspace.write_picture(&format!("monday/{name}"), seed);
    }
    let photograph = image::open(workspace.path("sample_data/scans/photo-1.jpg")).unwrap();
    photograph
        .thumbnail(300, 300)
        .grayscale()
        .save(workspace.path("from-a-researcher.jpg"))
        .unwrap();
    run_examples(&workspace, "docs/scanning.md");
}

#[test]
fn the_guide_for_archivists_works_as_printed() {
    let workspace = Workspace::with_sample();
    workspace.write(
        "request.txt",
        blocks(&page("docs/archivists.md"), "text")[0],
    );
    run_examples(&workspace, "docs/archivists.md");
    assert!(workspace.read("pull.html").contains("Shelf B-12"));
}

#[test]
fn the_guides_to_searching_vocabularies_and_profiles_work_as_printed() {
    let workspace = Workspace::with_sample();
    workspace.write(
        "subjects.csv",
        blocks(&page("docs/vocabularies.md"), "csv")[0],
    );
    workspace.write("house.toml", blocks(&page("docs/profiles.md"), "toml")[0]);
    for name in [
        "docs/searching.md",
        "docs/vocabularies.md",
        "docs/profiles.md",
    ] {
        run_examples(&workspace, name);
    }
}

/// Each `ProblemKind`'s name and code.
fn problem_kinds() -> Vec<(String, String)> {
    let mut kinds = Vec::new();
    for line in page("src/error/kind.rs").lines() {
        if let Some((name, code)) = line.trim().split_once(" = \"") {
            kinds.push((
                name.to_owned(),
                code.trim_end_matches(['"', ',']).to_owned(),
            ));
        }
    }
    kinds
}

#[test]
fn every_code_of_a_finding_is_documented_and_tested() {
    let tests: String = sources("tests/cli").into_values().collect();
    let documented =
        page("docs/profiles.md") + &page("docs/scanning.md") + &page("docs/documents.md");
    let mut rules = page("src/model/value_format.rs") + &page("src/model/quality.rs");
    rules.extend(sources("src/views/check").into_values());
    let mut findings = problem_kinds();
    findings.retain(|(name, _)| {
        let path = format!("ProblemKind::{name}");
        let mut rests = rules.split(&path).skip(1);
        rests.any(|rest| !rest.starts_with(char::is_alphabetic))
    });
    assert!(findings.len() > 25);
    for (_, code) in findings {
        assert!(
            documented.contains(&format!("`{code}`")) && tests.contains(&code),
            "{code}"
        );
    }
}

#[test]
fn the_tables_of_dates_and_sizes_are_true() {
    let workspace = Workspace::with_sheet("id\na");
    let page = page("docs/dates-and-sizes.md");
    let read = |field: &str, text: &str| {
        workspace
            .run_args(&["edit", "a", &format!("{field}={}", text.trim_matches('`'))])
            .assert_success();
        field_values(&workspace.show("a"), field)[0].clone()
    };
    let table = |heading: &str| -> Vec<Vec<&str>> {
        let rows = page
            .lines()
            .skip_while(|line| !line.contains(heading))
            .skip(2)
            .take_while(|line| line.starts_with('|'));
        rows.map(|row| row.split('|').skip(1).map(str::trim).collect())
            .collect()
    };
    let dates = table("| Earliest |");
    let sizes = table("| Centimetres |");
    assert!(dates.len() > 5 && sizes.len() > 5);
    for row in dates {
        let date = read("date", row[0]);
        let approximate = if date["approximate"] == true {
            "yes"
        } else {
            ""
        };
        assert_eq!(
            [
                date["earliest"].as_str().unwrap_or(""),
                date["latest"].as_str().unwrap_or(""),
                approximate
            ],
            row[1..4]
        );
    }
    for row in sizes {
        let size = read("measurements", row[0]);
        let cm: Vec<String> = size["cm"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|cm| cm.as_f64().unwrap().to_string())
            .collect();
        assert_eq!(cm.join(", "), row[1]);
    }
}

#[test]
fn every_code_of_an_error_or_warning_is_documented() {
    let documented = page("docs/scripts.md") + &page("docs/profiles.md");
    let mut kinds = problem_kinds();
    assert!(kinds.len() > 100);
    kinds.retain(|(_, code)| !documented.contains(&format!("`{code}`")));
    assert_eq!(kinds, []);
}
