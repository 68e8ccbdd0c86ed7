//! Keeps each user's uploaded sheets until they have been imported, across a restart too.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::request::RequestContext;
use super::response::not_found;
use super::sessions::random_token;
use super::upload::Upload;
use crate::error::Result;
use crate::model::id::short_digest;

/// The number of uploads kept for each user. An older one must be uploaded again.
const MAX_PENDING_IMPORTS: usize = 5;

#[derive(Serialize, Deserialize)]
pub struct PendingImport {
    /// Identifies the import in its URL.
    pub id: String,
    pub file_name: String,
}

fn state_name(request: &RequestContext) -> String {
    format!("imports-{}", short_digest([request.user_name()]))
}

fn folder(request: &RequestContext, id: &str) -> PathBuf {
    request
        .app
        .upload_root
        .folder()
        .join(format!("{}{id}", super::upload::PENDING_IMPORT_PREFIX))
}

/// Returns the user's uploads, newest first.
pub fn list(request: &RequestContext) -> Vec<PendingImport> {
    let mut imports: Vec<PendingImport> = request
        .app
        .state_folder
        .load(&state_name(request))
        .unwrap_or_default();
    imports.retain(|import| folder(request, &import.id).is_dir());
    imports
}

/// Keeps an upload of one file, and returns its id.
pub fn add(request: &RequestContext, upload: &Upload) -> Result<String> {
    let id = random_token()?;
    let file_name = upload.files[0]
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    upload.move_to(&folder(request, &id))?;
    // The user's state is locked meanwhile, so that two tabs do not overwrite each other's entry.
    request.with_staff_state(|_| {
        let mut imports = list(request);
        imports.insert(
            0,
            PendingImport {
                id: id.clone(),
                file_name,
            },
        );
        for old in imports.drain(MAX_PENDING_IMPORTS.min(imports.len())..) {
            let _ = fs::remove_dir_all(folder(request, &old.id));
        }
        request
            .app
            .state_folder
            .save(&state_name(request), &imports)
    })?;
    Ok(id)
}

/// Returns the path of the user's upload whose id is in the request's path.
pub fn requested_file(request: &RequestContext) -> Result<PathBuf> {
    let import = list(request)
        .into_iter()
        .find(|import| import.id == request.path_params[0])
        .ok_or_else(not_found)?;
    Ok(folder(request, &import.id).join(import.file_name))
}
