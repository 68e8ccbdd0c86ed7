//! The maps in `import/maps/`, for the sheets of other programs.

use std::sync::LazyLock;

use super::file::Map;
use crate::model::text::bare;

macro_rules! maps {
    ($($name:literal),*) => { [$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/import/maps/", $name)))),*] };
}

const FILES: [(&str, &str); 7] = maps![
    "ala-paper.toml",
    "archivesspace.toml",
    "atom.toml",
    "collectionbuilder.toml",
    "contentdm.toml",
    "omeka.toml",
    "vra-core-4.toml"
];

static MAPS: LazyLock<Vec<Map>> = LazyLock::new(|| {
    FILES
        .iter()
        .filter_map(|(name, text)| Map::parse(text, name).ok())
        .collect()
});

/// The first map that has a set of headings all of which the sheet has.
pub fn recognise(headings: &[String]) -> Option<&'static Map> {
    let headings: Vec<String> = headings
        .iter()
        .filter(|heading| heading.len() < 100)
        .map(|heading| bare(heading))
        .collect();
    MAPS.iter().find(|map| {
        map.recognise
            .iter()
            .any(|set| set.iter().all(|wanted| headings.contains(&bare(wanted))))
    })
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
            let map = Map::parse(text, name).unwrap();
            for heading in text.parse::<toml::Table>().unwrap()["columns"]
                .as_table()
                .unwrap()
                .keys()
            {
                assert!(map.rule(heading, heading).unwrap().is_some());
            }
        }
    }
}
