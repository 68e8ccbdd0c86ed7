//! Parses a DOCTYPE for its entity declarations. External entities and DTDs are only recorded.

use foldhash::HashMap;

const NOT_A_DECLARATION: &str = "it has something that is not a declaration";

#[derive(Default)]
pub struct Doctype {
    /// The path or URL of the external DTD.
    pub dtd: Option<String>,
    /// The entities by name. A parameter entity's name starts with `%`.
    pub entities: HashMap<String, XmlEntity>,
}

pub enum XmlEntity {
    /// Holds the replacement text.
    Internal(String),
    /// Holds the path or URL of the content.
    External(String),
}

pub struct DoctypeError {
    /// The byte offset of the error in the parsed text.
    pub offset: usize,
    pub reason: &'static str,
}

impl Doctype {
    /// Parses the text between `<!DOCTYPE` and its closing `>`.
    pub fn parse(text: &str) -> Result<Self, DoctypeError> {
        let mut parser = DoctypeParser { remaining: text };
        parser.parse_doctype().map_err(|reason| DoctypeError {
            offset: text.len() - parser.remaining.len(),
            reason,
        })
    }

    /// Returns the locations of the external DTD and of any external parameter entities.
    pub fn external_dtds(&self) -> Vec<String> {
        let mut locations = Vec::from_iter(self.dtd.clone());
        for (name, entity) in &self.entities {
            if let XmlEntity::External(location) = entity
                && name.starts_with('%')
            {
                locations.push(location.clone());
            }
        }
        locations
    }
}

type DoctypeResult<T> = Result<T, &'static str>;

struct DoctypeParser<'a> {
    remaining: &'a str,
}

impl<'a> DoctypeParser<'a> {
    fn parse_doctype(&mut self) -> DoctypeResult<Doctype> {
        let _root_name = self.parse_name();
        let dtd = self.parse_external_id()?.map(String::from);
        let entities = if self.consume("[") {
            self.parse_internal_subset()?
        } else {
            HashMap::default()
        };
        if !self.remaining.trim().is_empty() {
            return Err(NOT_A_DECLARATION);
        }
        Ok(Doctype { dtd, entities })
    }

    /// Parses declarations up to the closing `]`, and returns the entities among them.
    fn parse_internal_subset(&mut self) -> DoctypeResult<HashMap<String, XmlEntity>> {
        let mut entities = HashMap::default();
        while !self.consume("]") {
            if self.consume("<!--") {
                self.skip_past("-->")?;
            } else if self.consume("<?") {
                self.skip_past("?>")?;
            } else if self.consume("%") {
                self.skip_past(";")?;
            } else if self.consume("<!ENTITY") {
                let (name, entity) = self.parse_entity()?;
                // In XML, the first declaration of a name wins.
                entities.entry(name).or_insert(entity);
            } else if self.consume("<!") {
                self.skip_declaration()?;
            } else {
                return Err(NOT_A_DECLARATION);
            }
        }
        Ok(entities)
    }

    fn parse_entity(&mut self) -> DoctypeResult<(String, XmlEntity)> {
        let prefix = if self.consume("%") { "%" } else { "" };
        let name = format!("{prefix}{}", self.parse_name());
        let entity = match self.parse_external_id()? {
            Some(location) => XmlEntity::External(location.to_owned()),
            None => XmlEntity::Internal(self.parse_quoted()?.to_owned()),
        };
        self.skip_declaration()?;
        Ok((name, entity))
    }

    /// Parses `PUBLIC "id" "location"` or `SYSTEM "location"`, and returns the location.
    fn parse_external_id(&mut self) -> DoctypeResult<Option<&'a str>> {
        if self.consume("PUBLIC") {
            let _public_id = self.parse_quoted()?;
        } else if !self.consume("SYSTEM") {
            return Ok(None);
        }
        Ok(Some(self.parse_quoted()?))
    }

    fn parse_name(&mut self) -> &'a str {
        let text = self.remaining.trim_start();
        let end = text.find(|c: char| c.is_whitespace() || "[>\"'".contains(c));
        let (name, remaining) = text.split_at(end.unwrap_or(text.len()));
        self.remaining = remaining;
        name
    }

    fn parse_quoted(&mut self) -> DoctypeResult<&'a str> {
        let text = self.remaining.trim_start();
        let Some(quote @ ('"' | '\'')) = text.chars().next() else {
            return Err("a file's name or a text in quotes is missing");
        };
        let (content, remaining) = text[1..]
            .split_once(quote)
            .ok_or("a quote is never closed")?;
        self.remaining = remaining;
        Ok(content)
    }

    /// Consumes `token` if it comes next after any whitespace, and returns whether it did.
    fn consume(&mut self, token: &str) -> bool {
        let Some(remaining) = self.remaining.trim_start().strip_prefix(token) else {
            return false;
        };
        self.remaining = remaining;
        true
    }

    fn skip_past(&mut self, terminator: &str) -> DoctypeResult<()> {
        let (_, remaining) = self
            .remaining
            .split_once(terminator)
            .ok_or("a declaration is never closed")?;
        self.remaining = remaining;
        Ok(())
    }

    /// Skips to the end of the current declaration. A `>` within quotes does not end it.
    fn skip_declaration(&mut self) -> DoctypeResult<()> {
        while let Some(index) = self.remaining.find(['"', '\'', '>']) {
            self.remaining = &self.remaining[index..];
            if self.remaining.starts_with('>') {
                break;
            }
            self.parse_quoted()?;
        }
        self.skip_past(">")
    }
}
