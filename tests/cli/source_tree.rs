//! Reads the program's source, and works out which files import which.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::workspace::project_path;

/// The text of each Rust file, by its path within a folder.
pub type Sources = BTreeMap<String, String>;

/// For each file, the other files that define something which it uses.
pub type Imports = BTreeMap<String, BTreeSet<String>>;

/// The segments of a Rust path. A module's starts at the crate root, which is empty.
type Segments = Vec<String>;

pub fn sources(folder: &str) -> Sources {
    let root = project_path(folder);
    let mut sources = Sources::new();
    for entry in walkdir::WalkDir::new(&root) {
        let path = entry.unwrap().into_path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
            sources.insert(name.replace('\\', "/"), fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

/// A re-export is followed to the file that defines the item, and is not itself an import.
/// Inline `tests` modules are left out.
pub fn imports(sources: &Sources) -> Imports {
    let mut tree = ModuleTree::default();
    for (file, text) in sources {
        let module = module_of(file);
        tree.files.insert(module.clone(), file.clone());
        tree.scan(&module, text.parse().unwrap());
    }
    let mut imports = Imports::new();
    for (module, path) in &tree.used {
        let Target::ItemIn(defining) = tree.resolve(module, path) else {
            continue;
        };
        let from = &tree.files[module];
        let to = &tree.files[&defining];
        if from != to {
            imports.entry(from.clone()).or_default().insert(to.clone());
        }
    }
    imports
}

fn module_of(file: &str) -> Segments {
    let mut module: Segments = file
        .trim_end_matches(".rs")
        .split('/')
        .map(String::from)
        .collect();
    if file == "lib.rs" || file.ends_with("/mod.rs") {
        module.pop();
    }
    module
}

fn child(parent: &[String], name: &str) -> Segments {
    [parent, &[name.to_owned()]].concat()
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

fn is_word(token: &TokenTree, wanted: &str) -> bool {
    matches!(token, TokenTree::Ident(word) if word == wanted)
}

/// Whether the tokens end in `pub` or `pub(…)`.
fn ends_in_pub(tokens: &[TokenTree]) -> bool {
    match tokens {
        [.., word, TokenTree::Group(_)] | [.., word] => is_word(word, "pub"),
        [] => false,
    }
}

/// What a path names.
enum Target {
    Module(Segments),
    ItemIn(Segments),
    /// Something local, or in another crate.
    Other,
}

#[derive(Default)]
struct ModuleTree {
    /// The file that holds each module.
    files: BTreeMap<Segments, String>,
    /// For a name that `use` brings into a module, the path as it is written there.
    aliases: BTreeMap<Segments, Segments>,
    /// Each path that is used, after the module in which it is written.
    used: BTreeSet<(Segments, Segments)>,
}

impl ModuleTree {
    fn scan(&mut self, module: &[String], stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut index = 0;
        while index < tokens.len() {
            let (before, rest) = tokens.split_at(index);
            index += match rest {
                // In `impl Trait + use<…>`, the word imports nothing.
                [word, next, ..] if is_word(word, "use") && !is_punct(next, '<') => {
                    let end = rest.iter().position(|token| is_punct(token, ';')).unwrap();
                    self.scan_use(module, Vec::new(), &rest[1..end], ends_in_pub(before));
                    end
                }
                [word, name, body, ..] if is_word(word, "mod") => {
                    if let TokenTree::Group(body) = body
                        && !is_word(name, "tests")
                    {
                        let inner = child(module, &name.to_string());
                        self.files.insert(inner.clone(), self.files[module].clone());
                        self.scan(&inner, body.stream());
                    }
                    3
                }
                [TokenTree::Ident(_), ..] => self.scan_path(module, rest),
                [TokenTree::Group(group), ..] => {
                    self.scan(module, group.stream());
                    1
                }
                _ => 1,
            };
        }
    }

    /// Notes the path at the start of the tokens, and returns how many tokens it takes.
    fn scan_path(&mut self, module: &[String], tokens: &[TokenTree]) -> usize {
        let mut path = vec![tokens[0].to_string()];
        let mut length = 1;
        while let [first, second, TokenTree::Ident(name), ..] = &tokens[length..]
            && is_punct(first, ':')
            && is_punct(second, ':')
        {
            path.push(name.to_string());
            length += 3;
        }
        self.used.insert((module.to_vec(), path));
        length
    }

    /// Notes one branch of a `use` statement. `path` is what stands before its braces.
    fn scan_use(
        &mut self,
        module: &[String],
        mut path: Segments,
        tokens: &[TokenTree],
        is_reexport: bool,
    ) {
        let mut alias = None;
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                    for branch in inner.split(|token| is_punct(token, ',')) {
                        if !branch.is_empty() {
                            self.scan_use(module, path.clone(), branch, is_reexport);
                        }
                    }
                    return;
                }
                TokenTree::Ident(word) if word == "as" => {
                    alias = Some(tokens[index + 1].to_string());
                    break;
                }
                TokenTree::Ident(word) if word == "self" => {}
                TokenTree::Punct(punct) if punct.as_char() == ':' => {}
                _ => path.push(token.to_string()),
            }
        }
        let name = alias.unwrap_or_else(|| path[path.len() - 1].clone());
        // A path that starts with the name it brings in would resolve to itself for ever.
        if name != path[0] && name != "*" {
            self.aliases.insert(child(module, &name), path.clone());
        }
        if !is_reexport {
            self.used.insert((module.to_vec(), path));
        }
    }

    fn resolve(&self, start: &[String], path: &[String]) -> Target {
        let mut module = start.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let named = child(&module, segment);
            if segment == "crate" {
                module.clear();
            } else if segment == "super" {
                module.pop();
            } else if segment == "self" {
                continue;
            } else if self.files.contains_key(&named) {
                module = named;
            } else if let Some(written) = self.aliases.get(&named) {
                match self.resolve(&module, written) {
                    Target::Module(aliased) => module = aliased,
                    target => return target,
                }
            } else if index == 0 {
                return Target::Other;
            } else {
                return Target::ItemIn(module);
            }
        }
        Target::Module(module)
    }
}
