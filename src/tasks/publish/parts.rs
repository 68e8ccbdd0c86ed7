//! Divides the work of publishing into parts, and skips those that would give the same files again.
//!
//! A part is kept only if its inputs, the values of each record that it read, its files and all the
//! rest of the catalog are as they were. So a change of access or arrangement makes every page again.

use std::hash::Hash;
use std::io::{BufWriter, Cursor, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::site_folder::SiteFolder;
use crate::error::Result;
use crate::store::{CachedPart, ContentDigests, PartKey, PublicReader, quick_digest};

/// Writes files on behalf of one part. Files that are outside any part are made in every run.
#[derive(Clone, Copy)]
pub struct PartWriter<'a> {
    folder: &'a SiteFolder,
    digests: &'a ContentDigests,
    part: Option<PartKey>,
}

impl<'a> PartWriter<'a> {
    /// `common_inputs` is whatever is outside the catalog's tables and could change a page.
    pub fn start(
        folder: &'a SiteFolder,
        digests: &'a ContentDigests,
        common_inputs: impl Hash,
    ) -> Result<Self> {
        folder.start_parts(quick_digest((digests.structure, common_inputs)))?;
        Ok(Self {
            folder,
            digests,
            part: None,
        })
    }

    /// Keeps the part with these inputs or else calls `write`, and returns its result either way.
    /// `inputs` must tell the part from all others, and cover what it uses but does not read from
    /// `reader`. Parts cannot be nested.
    pub fn keep_or_write<T: Serialize + DeserializeOwned>(
        self,
        reader: &PublicReader,
        inputs: impl Hash,
        write: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        match self.keep(&inputs)? {
            Some(result) => Ok(result),
            None => self.write(reader, inputs, write),
        }
    }

    /// Keeps the part and returns its result, if it is unchanged.
    pub fn keep<T: DeserializeOwned>(self, inputs: impl Hash) -> Result<Option<T>> {
        let key = PartKey(quick_digest(inputs));
        let cached = self.folder.with_cache(|cache| cache.part(key))?;
        if let Some(part) = cached
            && part.values_digest == self.digests.of_values(&part.records)
            && let Ok(result) = serde_json::from_str(&part.result)
        {
            self.folder.with_cache(|cache| cache.keep_part(key));
            return Ok(Some(result));
        }
        Ok(None)
    }

    /// Calls `write`, and remembers the part for the next run.
    pub fn write<T: Serialize>(
        self,
        reader: &PublicReader,
        inputs: impl Hash,
        write: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let key = PartKey(quick_digest(inputs));
        let writer = Self {
            part: Some(key),
            ..self
        };
        let (result, records) = reader.log_reads(|| write(writer))?;
        if let Some(records) = records {
            let part = CachedPart {
                values_digest: self.digests.of_values(&records),
                records,
                result: serde_json::to_string(&result).map_err(std::io::Error::from)?,
            };
            self.folder.with_cache(|cache| cache.add_part(key, &part))?;
        }
        Ok(result)
    }

    /// Writes a file, unless it already has this content.
    pub fn write_file(self, name: &str, bytes: &[u8]) -> Result<()> {
        self.folder
            .write_part_file(name, self.part, &mut Cursor::new(bytes))
    }

    /// Writes a file that may be too large for memory.
    pub fn write_large_file(
        self,
        name: &str,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<()> {
        const MAX_BYTES_IN_MEMORY: usize = 4_000_000;
        let mut content = tempfile::spooled_tempfile(MAX_BYTES_IN_MEMORY);
        let mut out = BufWriter::new(&mut content);
        write(&mut out)?;
        out.flush()?;
        drop(out);
        self.folder.write_part_file(name, self.part, &mut content)
    }

    /// Returns the path of each page written or kept so far, in order.
    pub fn page_paths(self) -> Result<Vec<Box<str>>> {
        self.folder.page_paths()
    }
}
