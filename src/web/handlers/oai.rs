//! The OAI-PMH endpoint for harvesters. It serves only public data, even to staff.

use crate::error::Result;
use crate::tasks::export::ExportPaths;
use crate::tasks::harvest::OaiRepository;
use crate::web::request::RequestContext;
use crate::web::response::{Response, XML_MEDIA_TYPE};

pub fn oai_pmh(request: &RequestContext) -> Result<Response> {
    let reader = request.read_as_public()?;
    let repository = OaiRepository {
        reader: &reader,
        active_profile: &request.active_profile(&reader)?,
        site: &request.site,
        paths: &ExportPaths::absolute(&request.catalog),
    };
    let arguments = [request.query.0.as_slice(), request.form.0.as_slice()].concat();
    let xml = repository.respond(&arguments)?;
    Ok(Response::from_bytes(XML_MEDIA_TYPE, xml))
}
