//! Writes Dublin Core, by the profile's crosswalk.

use super::context::{ExportContext, Exported, Output};
use super::crosswalk::take;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::dc;
use crate::formats::xml::{Node, Writer};
use crate::model::record::Key;
use crate::model::template::Name;
use crate::store::Selection;

pub const OAI_SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd";

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    write_records(context, &keys, out)?;
    let mut exported = Exported::without_warnings(keys.len());
    let house = context.house;
    let mut names = house.profile.dc.iter().flat_map(|row| &row.from);
    let has_addresses = names.any(|name| matches!(name, Name::Address(_)));
    if has_addresses && house.settings.get("base_url").is_none() {
        let problem = Problem::new(
            ProblemKind::NoBaseUrl,
            "the addresses of pictures are relative, since the catalog has no web address",
        );
        exported.warnings.push(problem.hint(Hint::new(
            "set the address of your site",
            Remedy::Settings {
                arguments: &["base_url=URL"],
            },
        )));
    }
    Ok(exported)
}

pub fn download(context: &ExportContext, key: Key, out: &mut Output) -> Result<()> {
    write_records(context, &[key], out)
}

/// Always simple Dublin Core, which every harvester accepts, even if the crosswalk is qualified.
pub fn oai_record(context: &ExportContext, key: Key, page_url: &str) -> Result<Node> {
    let case = context.house.case(context.reader, key)?;
    let record = dc::record(&take(&case, &context.house.profile.dc)?, false);
    // An aggregator links back by the identifier that is a web address.
    let page = Node::with_text("dc:identifier", page_url);
    Ok(record
        .with_schema(dc::OAI_NAMESPACE, OAI_SCHEMA)
        .holding([page]))
}

fn write_records(context: &ExportContext, keys: &[Key], out: &mut Output) -> Result<()> {
    let crosswalk = &context.house.profile.dc;
    let is_qualified = dc::is_qualified(crosswalk);
    let mut writer = Writer::new(out, "");
    writer.open(&Node::new("records"))?;
    for &key in keys {
        let case = context.house.case(context.reader, key)?;
        writer.write(&dc::record(&take(&case, crosswalk)?, is_qualified))?;
    }
    writer.close()
}
