//! A pattern that reads fields from a path, such as `{series}/b{box}_f{folder}_{id}_{sequence}`.

use super::file::stem_of;
use super::text::quoted;
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Pattern {
    /// Each placeholder's name, with the text before it.
    parts: Vec<(String, String)>,
    suffix: String,
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |fault: &str| {
            Error::usage(
                format!("the pattern {} {fault}", quoted(text)),
                "write it like b{box}_f{folder}_{id}",
            )
        };
        let text = text.replace('\\', "/");
        let mut parts: Vec<(String, String)> = Vec::new();
        let mut rest = stem_of(&text);
        while let Some((before, after)) = rest.split_once('{') {
            let (name, after) = after
                .split_once('}')
                .ok_or_else(|| refuse("has a { that is never closed"))?;
            if before.is_empty() && !parts.is_empty() {
                return Err(refuse("has two fields with nothing between them"));
            }
            parts.push((before.to_owned(), name.trim().to_owned()));
            rest = after;
        }
        if parts.is_empty() || parts.len() > 12 {
            return Err(refuse("must have from 1 to 12 fields in braces"));
        }
        Ok(Self {
            parts,
            suffix: rest.to_owned(),
        })
    }

    /// The names of its fields. `{}` stands for text that is passed over.
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.parts
            .iter()
            .map(|(_, name)| name.as_str())
            .filter(|name| !name.is_empty())
    }

    /// Each field's name and text, if the end of the path fits, less the file's ending.
    pub fn match_path<'a>(&'a self, path: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
        let folders = self
            .parts
            .iter()
            .map(|(before, _)| before)
            .chain([&self.suffix])
            .map(|text| text.matches('/').count())
            .sum();
        let stem = stem_of(path);
        let start = stem
            .rmatch_indices('/')
            .nth(folders)
            .map_or(0, |(at, _)| at + 1);
        let mut found = self.fit(0, &stem[start..], &mut 100_000)?;
        found.retain(|(name, _)| !name.is_empty());
        found.reverse();
        Some(found)
    }

    /// Each field takes as little as it can, within one folder's name. A sequence takes only digits.
    fn fit<'a>(
        &'a self,
        at: usize,
        text: &'a str,
        tries_left: &mut u32,
    ) -> Option<Vec<(&'a str, &'a str)>> {
        let Some((before, name)) = self.parts.get(at) else {
            return text.eq_ignore_ascii_case(&self.suffix).then(Vec::new);
        };
        let text = text
            .split_at_checked(before.len())
            .filter(|(start, _)| start.eq_ignore_ascii_case(before))?
            .1;
        let may_hold =
            |(_, c): &(usize, char)| *c != '/' && (name != "sequence" || c.is_ascii_digit());
        text.char_indices()
            .take_while(may_hold)
            .find_map(|(last, c)| {
                *tries_left = tries_left.checked_sub(1)?;
                let (own, rest) = text.split_at(last + c.len_utf8());
                let mut found = self.fit(at + 1, rest, tries_left)?;
                found.push((name, own));
                Some(found)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_read_from_the_end_of_the_path() {
        let pattern = Pattern::parse("{group}-{series}/b{box}_{}_{id}_{sequence}").unwrap();
        let read = pattern
            .match_path("/scans/99-15/B04_x_mill_race_002.tif")
            .unwrap();
        assert_eq!(
            read,
            [
                ("group", "99"),
                ("series", "15"),
                ("box", "04"),
                ("id", "mill_race"),
                ("sequence", "002")
            ]
        );
        assert_eq!(pattern.match_path("/scans/99-15/b04_x_mill_back.tif"), None);
    }
}
