//! The source keeps to the structure that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;

use proc_macro2::{TokenStream, TokenTree};

use crate::source_tree::{Imports, Sources, imports, sources};
use crate::workspace::project_path;

/// The folders in the architecture page's table, in its order.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(project_path("docs/architecture.md")).unwrap();
    let mut layers = Vec::new();
    for line in page.lines() {
        if let Some(row) = line.strip_prefix("| `")
            && let Some((folder, _)) = row.split_once("/` |")
        {
            layers.push(folder.to_owned());
        }
    }
    layers
}

fn folder_of(file: &str) -> Option<&str> {
    file.split_once('/').map(|(folder, _)| folder)
}

/// The shortest chain of imports that leads from a file back to it.
fn shortest_cycle_from<'a>(imports: &'a Imports, start: &'a str) -> Option<Vec<&'a str>> {
    let mut chains = VecDeque::from([vec![start]]);
    let mut seen = BTreeSet::new();
    while let Some(chain) = chains.pop_front() {
        let Some(imported) = imports.get(chain[chain.len() - 1]) else {
            continue;
        };
        for file in imported {
            if file == start {
                return Some(chain);
            }
            if seen.insert(file) {
                chains.push_back([chain.as_slice(), &[file.as_str()]].concat());
            }
        }
    }
    None
}

/// Returns import cycles. Every file that is in a cycle appears in at least one of them.
fn cycles(sources: &Sources) -> Vec<String> {
    let imports = imports(sources);
    let mut reported = BTreeSet::new();
    let mut cycles = Vec::new();
    for file in imports.keys() {
        if !reported.contains(file.as_str())
            && let Some(cycle) = shortest_cycle_from(&imports, file)
        {
            cycles.push(format!("{} -> {file}", cycle.join(" -> ")));
            reported.extend(cycle);
        }
    }
    cycles
}

fn cycles_in(files: &[(&str, &str)]) -> Vec<String> {
    let mut sources = Sources::from([("lib.rs".to_owned(), String::new())]);
    for (file, text) in files {
        sources.insert(file.to_string(), text.to_string());
    }
    cycles(&sources)
}

#[test]
fn the_architecture_page_lists_every_folder() {
    let layers = layers();
    let sources = sources("src");
    let listed: BTreeSet<&str> = layers.iter().map(String::as_str).collect();
    let folders: BTreeSet<&str> = sources.keys().filter_map(|file| folder_of(file)).collect();
    assert_eq!(listed, folders);
}

#[test]
fn each_layer_imports_only_from_those_above_it_on_the_architecture_page() {
    let layers = layers();
    let rank = |file: &str| {
        layers
            .iter()
            .position(|layer| folder_of(file) == Some(layer))
    };
    let mut violations = Vec::new();
    for (file, imported) in imports(&sources("src")) {
        for other in imported {
            // Files outside any folder have no rank: any layer may import them, and they may
            // import only the error types.
            let is_error_type = folder_of(&other) == Some("error");
            if rank(&other) > rank(&file) && !is_error_type && file != "fuzz.rs" {
                violations.push(format!("{file} imports {other}"));
            }
        }
    }
    assert!(violations.is_empty(), "{violations:#?}");
}

#[test]
fn only_the_store_uses_sqlite() {
    for (file, text) in sources("src") {
        if folder_of(&file).is_some_and(|folder| folder != "store") {
            assert!(!text.contains("rusqlite"), "{file}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let cycles = cycles(&sources("src"));
    assert!(cycles.is_empty(), "{cycles:#?}");
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    let cycles = cycles_in(&[
        ("a.rs", "use crate::{b::{self as bee}}; fn f() { bee::g() }"),
        ("b.rs", "pub fn g() { crate::c::Thing::new(); }"),
        ("c/mod.rs", "mod d; pub use d::Thing;"),
        ("c/d.rs", "use super::super::a::*; pub struct Thing;"),
    ]);
    assert_eq!(cycles, ["a.rs -> b.rs -> c/d.rs -> a.rs"]);
}

#[test]
fn a_parent_that_uses_a_child_which_imports_from_it_is_in_a_circle() {
    let child = ("a/b.rs", "use super::Shared; pub fn f() {}");
    let reexporting = ("a/mod.rs", "mod b; pub use b::f; pub struct Shared;");
    let calling = (
        "a/mod.rs",
        "mod b; pub use b::f; pub struct Shared; fn g() { f() }",
    );
    assert!(cycles_in(&[reexporting, child]).is_empty());
    assert_eq!(
        cycles_in(&[calling, child]),
        ["a/b.rs -> a/mod.rs -> a/b.rs"]
    );
}

#[test]
fn comments_strings_and_unit_tests_import_nothing() {
    let mentions = r#"
        /// See crate::a::f.
        const TEXT: &str = "crate::a::f";
        mod tests { use crate::a::f; }
    "#;
    assert!(cycles_in(&[("a.rs", "use crate::b::TEXT;"), ("b.rs", mentions)]).is_empty());
}

/// The structs, enums, traits and type aliases that a file defines, at any depth.
/// Associated types and inline `tests` modules are left out.
fn type_names(stream: TokenStream, has_associated_types: bool) -> Vec<String> {
    let mut names = Vec::new();
    // The tokens of the current item so far, as text.
    let mut header: Vec<String> = Vec::new();
    for token in stream {
        let previous = header.last().map_or("", String::as_str);
        match &token {
            TokenTree::Ident(name) => {
                let is_alias = previous == "type" && !has_associated_types;
                if is_alias || ["struct", "enum", "trait"].contains(&previous) {
                    names.push(name.to_string());
                }
                header.push(name.to_string());
            }
            TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace => {
                let has = |word: &str| header.iter().any(|token| token == word);
                let is_impl_or_trait = (has("impl") || has("trait")) && !has("fn");
                if !(has("mod") && previous == "tests") {
                    names.extend(type_names(group.stream(), is_impl_or_trait));
                }
                header.clear();
            }
            TokenTree::Punct(punct) if punct.as_char() == ';' => header.clear(),
            _ => header.push(String::new()),
        }
    }
    names
}

#[test]
fn no_type_name_is_defined_twice() {
    let mut files_by_name: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (file, text) in sources("src") {
        for name in type_names(text.parse().unwrap(), false) {
            files_by_name.entry(name).or_default().push(file.clone());
        }
    }
    let mut repeated = Vec::new();
    for (name, files) in files_by_name {
        if files.len() > 1 {
            repeated.push(format!("{name}: {}", files.join(", ")));
        }
    }
    assert!(repeated.is_empty(), "{repeated:#?}");
}

#[test]
fn type_names_leave_out_associated_types() {
    let text = "struct A; enum B {} trait C { type X; } type D = A; impl C for A { type X = B; }";
    assert_eq!(
        type_names(text.parse().unwrap(), false),
        ["A", "B", "C", "D"]
    );
}
