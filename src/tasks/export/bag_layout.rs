//! Chooses the path of each file within a bag.

use std::path::{Component, Path, PathBuf};

use foldhash::{HashMap, HashSet};
use uuid::Uuid;

use super::context::ExportContext;
use crate::error::Result;
use crate::formats::bagit::portable_name;
use crate::model::record::{Audience, RecordKey};
use crate::model::text::{fold_case, normalize};

const OBJECTS_FOLDER: &str = "objects";

/// Returns the path of each record's file, relative to the payload folder.
///
/// Files keep their names, and the folders that tell them apart. Those are private, so in a public bag
/// each is named by its record's UUID.
pub fn paths_in_bag(context: &ExportContext, keys: &[RecordKey]) -> Result<HashMap<Uuid, String>> {
    let mut files = Vec::new();
    let mut common_folder: Option<PathBuf> = None;
    for &key in keys {
        let record = context.reader.record(key)?;
        let Some(file) = record.file_to_open() else {
            continue;
        };
        let mut path = context.paths.catalog_folder.resolve(&file.path);
        if context.reader.audience() == Audience::Public {
            path = Path::new(&record.uuid.to_string())
                .with_extension(path.extension().unwrap_or_default());
        }
        if file.content.is_some() {
            common_folder = Some(common_ancestor(common_folder, &path));
        }
        files.push((record.uuid, path));
    }

    let common_folder =
        common_folder.unwrap_or_else(|| context.paths.catalog_folder.folder().to_owned());
    let mut paths = HashMap::default();
    // Some file systems ignore case.
    let mut folded_paths = HashSet::default();
    for (uuid, path) in files {
        let relative = portable_path(path.strip_prefix(&common_folder).unwrap_or(&path));
        let path_in_bag = if folded_paths.insert(fold_case(&relative)) {
            format!("{OBJECTS_FOLDER}/{relative}")
        } else {
            format!("{OBJECTS_FOLDER}/{uuid}/{relative}")
        };
        paths.insert(uuid, path_in_bag);
    }
    Ok(paths)
}

/// Returns the innermost folder that holds both `folder`, if there is one yet, and the file.
fn common_ancestor(folder: Option<PathBuf>, file: &Path) -> PathBuf {
    let mut folders = file.ancestors().skip(1);
    let holds_folder = |ancestor: &&Path| {
        folder
            .as_ref()
            .is_none_or(|folder| folder.starts_with(ancestor))
    };
    folders
        .find(holds_folder)
        .map(Path::to_owned)
        .unwrap_or_default()
}

fn portable_path(path: &Path) -> String {
    let mut names = Vec::new();
    for component in path.components() {
        if let Component::Normal(name) = component {
            names.push(portable_name(&normalize(&name.to_string_lossy())));
        }
    }
    names.join("/")
}
