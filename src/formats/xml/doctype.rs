//! The entities that a document declares in its DOCTYPE. Those outside it are only noted.

use foldhash::HashMap;

#[derive(Default)]
pub struct Doctype {
    /// The DTD that it names.
    pub dtd: Option<String>,
    pub entities: HashMap<String, XmlEntity>,
}

pub enum XmlEntity {
    Internal(String),
    /// With the file or address that it names.
    External(String),
}

/// What is left of the declaration.
struct DoctypeCursor<'a>(&'a str);

impl<'a> DoctypeCursor<'a> {
    fn skip(&mut self, start: &str) -> bool {
        self.0
            .trim_start()
            .strip_prefix(start)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let (word, rest) = text.split_at(
            text.find(|c: char| c.is_whitespace() || "[>\"'".contains(c))
                .unwrap_or(text.len()),
        );
        self.0 = rest;
        word
    }

    fn literal(&mut self) -> Result<&'a str, &'static str> {
        let text = self.0.trim_start();
        let quote = text
            .chars()
            .next()
            .filter(|c| matches!(c, '"' | '\''))
            .ok_or("a file's name or a text in quotes is missing")?;
        let (literal, rest) = text[1..]
            .split_once(quote)
            .ok_or("a quote is never closed")?;
        self.0 = rest;
        Ok(literal)
    }

    fn external(&mut self) -> Result<Option<&'a str>, &'static str> {
        if self.skip("PUBLIC") {
            self.literal()?;
        } else if !self.skip("SYSTEM") {
            return Ok(None);
        }
        self.literal().map(Some)
    }

    fn skip_past(&mut self, end: &str) -> Result<(), &'static str> {
        self.0 = self
            .0
            .split_once(end)
            .ok_or("a declaration is never closed")?
            .1;
        Ok(())
    }

    /// Passes over the rest of a declaration, in whose quotes a `>` ends nothing.
    fn finish(&mut self) -> Result<(), &'static str> {
        while let Some(at) = self
            .0
            .find(['"', '\'', '>'])
            .filter(|at| !self.0[*at..].starts_with('>'))
        {
            self.0 = &self.0[at..];
            self.literal()?;
        }
        self.skip_past(">")
    }
}

impl Doctype {
    /// `text` is what stands between `<!DOCTYPE` and its `>`. A fault comes with the text before it.
    pub fn parse(text: &str) -> Result<Self, (&str, &'static str)> {
        let mut rest = DoctypeCursor(text);
        Self::read(&mut rest).map_err(|fault| (&text[..text.len() - rest.0.len()], fault))
    }

    fn read(rest: &mut DoctypeCursor) -> Result<Self, &'static str> {
        rest.word();
        let mut doctype = Self {
            dtd: rest.external()?.map(String::from),
            ..Self::default()
        };
        let has_subset = rest.skip("[");
        while has_subset && !rest.skip("]") {
            if rest.skip("<!--") {
                rest.skip_past("-->")?;
            } else if rest.skip("<?") {
                rest.skip_past("?>")?;
            } else if rest.skip("%") {
                rest.skip_past(";")?;
            } else if rest.skip("<!ENTITY") {
                let mark = if rest.skip("%") { "%" } else { "" };
                let name = format!("{mark}{}", rest.word());
                let entity = match rest.external()? {
                    Some(place) => XmlEntity::External(place.to_owned()),
                    None => XmlEntity::Internal(rest.literal()?.to_owned()),
                };
                doctype.entities.entry(name).or_insert(entity);
                rest.finish()?;
            } else if rest.skip("<!") {
                rest.finish()?;
            } else {
                return Err("it has something that is not a declaration");
            }
        }
        if rest.0.trim().is_empty() {
            Ok(doctype)
        } else {
            Err("it has something that is not a declaration")
        }
    }
}
