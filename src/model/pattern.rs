//! Patterns that extract fields from a path, such as `{series}/b{box}_f{folder}_{id}_{sequence}`.

use super::file::stem_of;
use super::text::quoted;
use crate::error::{Error, Result};

const MAX_FIELDS: usize = 12;

/// Limits backtracking, so that no path takes long to match.
const MAX_MATCH_ATTEMPTS: u32 = 100_000;

#[derive(Clone, Debug)]
pub struct Pattern {
    fields: Vec<PatternField>,
    /// The literal text after the last field.
    suffix: String,
}

#[derive(Clone, Debug)]
struct PatternField {
    /// The literal text before the field.
    prefix: String,
    /// Empty for `{}`, which matches text that is skipped.
    name: String,
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self> {
        let invalid = |reason: &str| {
            Error::usage(
                format!("the pattern {} {reason}", quoted(text)),
                "write it like b{box}_f{folder}_{id}",
            )
        };
        let text = text.replace('\\', "/");
        let mut fields = Vec::new();
        let mut remaining = stem_of(&text);
        while let Some((prefix, after_brace)) = remaining.split_once('{') {
            let Some((name, after_field)) = after_brace.split_once('}') else {
                return Err(invalid("has a { that is never closed"));
            };
            if prefix.is_empty() && !fields.is_empty() {
                return Err(invalid("has two fields with nothing between them"));
            }
            fields.push(PatternField {
                prefix: prefix.to_owned(),
                name: name.trim().to_owned(),
            });
            remaining = after_field;
        }
        if fields.is_empty() || fields.len() > MAX_FIELDS {
            let reason = format!("must have from 1 to {MAX_FIELDS} fields in braces");
            return Err(invalid(&reason));
        }
        Ok(Self {
            fields,
            suffix: remaining.to_owned(),
        })
    }

    /// Returns the names of the fields, omitting any `{}`.
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields
            .iter()
            .map(|field| field.name.as_str())
            .filter(|name| !name.is_empty())
    }

    /// Matches the end of the path, without its extension, and returns each field's name and text.
    pub fn match_path<'a>(&'a self, path: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
        let mut folder_count = self.suffix.matches('/').count();
        for field in &self.fields {
            folder_count += field.prefix.matches('/').count();
        }
        let stem = stem_of(path);
        let tail = match stem.rmatch_indices('/').nth(folder_count) {
            Some((slash, _)) => &stem[slash + 1..],
            None => stem,
        };
        let mut attempts_left = MAX_MATCH_ATTEMPTS;
        let mut captures = self.match_from(0, tail, &mut attempts_left)?;
        captures.retain(|(name, _)| !name.is_empty());
        captures.reverse();
        Some(captures)
    }

    /// Matches the fields from `index` onwards, and returns their captures in reverse order. Each
    /// field matches as little as possible and never a `/`. A sequence matches only digits.
    fn match_from<'a>(
        &'a self,
        index: usize,
        text: &'a str,
        attempts_left: &mut u32,
    ) -> Option<Vec<(&'a str, &'a str)>> {
        let Some(field) = self.fields.get(index) else {
            if text.eq_ignore_ascii_case(&self.suffix) {
                return Some(Vec::new());
            }
            return None;
        };
        let (prefix, text) = text.split_at_checked(field.prefix.len())?;
        if !prefix.eq_ignore_ascii_case(&field.prefix) {
            return None;
        }
        for (offset, c) in text.char_indices() {
            if c == '/' || (field.name == "sequence" && !c.is_ascii_digit()) {
                break;
            }
            *attempts_left = attempts_left.checked_sub(1)?;
            let (captured, remaining) = text.split_at(offset + c.len_utf8());
            if let Some(mut captures) = self.match_from(index + 1, remaining, attempts_left) {
                captures.push((&field.name, captured));
                return Some(captures);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_read_from_the_end_of_the_path() {
        let pattern = Pattern::parse("{group}-{series}/b{box}_{}_{id}_{sequence}").unwrap();
        let captures = pattern
            .match_path("/scans/99-15/B04_x_mill_race_002.tif")
            .unwrap();
        assert_eq!(
            captures,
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
