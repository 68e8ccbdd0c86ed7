//! Answers a double click with the result of the first click.
//!
//! Each form that a page renders carries a random `submission` input. When a user sends the same
//! form with the same contents again at once, the handler does not run a second time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::request::RequestContext;
use super::response::Response;
use crate::error::Result;
use crate::model::id::short_digest;
use crate::web::app::{Submission, SubmissionResult};

/// After this long, sending the same form again is taken to be deliberate.
const REPEAT_WINDOW: Duration = Duration::from_secs(5);

pub fn handle_once(
    request: &RequestContext,
    handler: fn(&RequestContext) -> Result<Response>,
) -> Result<Response> {
    if request.site.staff.is_none() || !request.form.has("submission") {
        return handler(request);
    }
    let submission = latest_submission(request);
    // The second click waits here until the first has been handled.
    let mut result = submission.result.lock();
    if let Some(first) = result.as_ref()
        && first.finished_at.elapsed() < REPEAT_WINDOW
    {
        request.with_staff_state(|state| state.notice.clone_from(&first.notice));
        return Ok(Response::Redirect(first.redirect_url.clone()));
    }
    let response = handler(request)?;
    if let Response::Redirect(url) = &response {
        *result = Some(SubmissionResult {
            redirect_url: url.clone(),
            notice: request.with_staff_state(|state| state.notice.clone()),
            finished_at: Instant::now(),
        });
    }
    Ok(response)
}

/// Returns the user's latest submission if this request repeats it, and otherwise starts a new one.
fn latest_submission(request: &RequestContext) -> Arc<Submission> {
    let digest = request_digest(request);
    request.with_staff_state(|state| {
        if state.latest_submission.digest != digest {
            state.latest_submission = Arc::new(Submission {
                digest,
                ..Submission::default()
            });
        }
        Arc::clone(&state.latest_submission)
    })
}

fn request_digest(request: &RequestContext) -> String {
    let mut parts = vec![request.site.current_url.clone()];
    for (name, text) in &request.form.0 {
        parts.extend([name.clone(), text.clone()]);
    }
    for path in request.upload.iter().flat_map(|upload| &upload.files) {
        let length = path.metadata().map_or(0, |metadata| metadata.len());
        parts.push(format!(
            "{length} {}",
            path.file_name().unwrap_or_default().display()
        ));
    }
    short_digest(parts.iter().map(String::as_str))
}
