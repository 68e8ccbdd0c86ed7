//! Reads and writes the catalog file. All SQL is in this module, and every change to a record goes
//! through a [`Batch`].

mod catalog;
mod database;
mod derived;
mod feature_index;
pub mod paths;
mod read;
mod search;
mod site_cache;
mod tables;
mod write;

pub use catalog::Catalog;
pub use database::connection::current_timestamp;
pub use database::spool::Spool;
pub use derived::keys::{KeyMismatch, KeySource};
pub use feature_index::{FeatureIndex, PageFeatures};
pub use read::activity::Transition;
pub use read::digests::{ContentDigests, quick_digest};
pub use read::harvest::{DIGITIZED_SET, HarvestFilter, HarvestItem};
pub use read::headings::Spelling;
pub use read::list_order::ListOrder;
pub use read::reader::{PublicReader, Reader};
pub use search::compile::Selection;
pub use search::facets::Facet;
pub use search::page_text::PageHits;
pub use search::select::SearchOrder;
pub use site_cache::{CachedFile, CachedPart, PartKey, SiteCache};
pub use tables::observations::{Observation, RecordedFile};
pub use write::access::{OpenRequest, Restriction, RestrictionCause};
pub use write::batch::{Batch, BatchLabel};
