//! The built-in maps from `import/maps/`, for sheets that other programs export.

use std::sync::LazyLock;

use super::map_file::MapFile;
use crate::model::text::fold_to_alphanumeric;

/// Expands to an array of each file's name and text.
macro_rules! include_maps {
    ($($name:literal),*) => {
        [$((
            $name,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/import/maps/", $name)),
        )),*]
    };
}

const FILES: [(&str, &str); 7] = include_maps![
    "ala-paper.toml",
    "archivesspace.toml",
    "atom.toml",
    "collectionbuilder.toml",
    "contentdm.toml",
    "omeka.toml",
    "vra-core-4.toml"
];

static MAPS: LazyLock<Vec<MapFile>> = LazyLock::new(|| {
    FILES
        .iter()
        .filter_map(|(name, text)| MapFile::parse(text, name).ok())
        .collect()
});

/// Returns the first map for which the sheet has every heading in one of its `recognise` sets.
pub fn find_matching_map(headings: &[String]) -> Option<&'static MapFile> {
    let headings: Vec<String> = headings
        .iter()
        .filter(|heading| heading.len() < 100)
        .map(|heading| fold_to_alphanumeric(heading))
        .collect();
    let has_heading = |wanted: &String| headings.contains(&fold_to_alphanumeric(wanted));
    MAPS.iter()
        .find(|map| map.recognise.iter().any(|set| set.iter().all(has_heading)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_map_in_the_folder_is_built_in_and_names_only_real_targets() {
        let folder =
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/import/maps")).unwrap();
        assert_eq!(folder.count(), FILES.len());
        for (name, text) in FILES {
            let map = MapFile::parse(text, name).unwrap();
            let table: toml::Table = text.parse().unwrap();
            for heading in table["columns"].as_table().unwrap().keys() {
                assert!(map.rule_for_column(heading, heading).unwrap().is_some());
            }
        }
    }
}
