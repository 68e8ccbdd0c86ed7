//! Shows a list of records as a table, and saves the cells that were edited in it.

use crate::error::{Problem, ProblemKind, Result};
use crate::formats::form::{FormBase, RecordForm};
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::pages::staff::table::{TableRow, table_page};
use crate::tasks::edit::edit_forms;
use crate::views::cards::{CARDS_PER_PAGE, load_card, paginate};
use crate::views::worklist::Worklist;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;
use crate::web::worklists;

/// A row in which the user has changed something.
struct EditedRow {
    key: RecordKey,
    base: FormBase,
    form: RecordForm,
}

pub fn show(request: &RequestContext) -> Result<Response> {
    table(request, &worklists::requested(request)?, &[], &[])
}

/// Shows the stored records, with the user's unsaved changes merged in.
fn table(
    request: &RequestContext,
    list: &Worklist,
    edited: &[EditedRow],
    errors: &[Problem],
) -> Result<Response> {
    let reader = request.read()?;
    let rows = paginate(
        &reader.existing_keys(&list.keys)?,
        request.page_number(),
        CARDS_PER_PAGE,
        |&key| {
            let base = FormBase::from_entry(&reader.entry(key)?);
            let form = match edited.iter().find(|row| row.key == key) {
                Some(row) => row.form.clone().merged_with(&row.base, &base.form),
                None => base.form.clone(),
            };
            Ok(TableRow {
                key,
                card: load_card(&reader, key)?,
                base,
                form,
            })
        },
    )?;
    Ok(Response::form_with_errors(
        table_page(&request.site, list, &rows, errors),
        errors,
    ))
}

fn edited_rows(request: &RequestContext) -> Vec<EditedRow> {
    let mut rows = Vec::new();
    for json in request.form.get_all("base") {
        let Ok((key, base)) = serde_json::from_str::<(RecordKey, FormBase)>(json) else {
            continue;
        };
        let mut form = base.form.clone();
        form.apply_cells(key.0, |name| request.form.get_all(name).next());
        if form != base.form {
            rows.push(EditedRow { key, base, form });
        }
    }
    rows
}

pub fn save(request: &RequestContext) -> Result<Response> {
    let list = worklists::requested(request)?;
    let rows = edited_rows(request);
    if request.form.has("redisplay") {
        return table(request, &list, &rows, &[]);
    }
    let keys: Vec<RecordKey> = rows.iter().map(|row| row.key).collect();
    let options = request.write_options(&format!("edit the table of {}", list.title));
    let result = edit_forms(&options, &keys, |entry, form| {
        for row in rows.iter().filter(|row| row.key == entry.key) {
            if entry.revision() != row.base.revision {
                let message = format!(
                    "someone has changed {} since you opened the table",
                    quoted(entry.record.own_title_or_name())
                );
                let hint = "the table now has their changes and yours. Check it, and save again";
                return Err(Problem::new(ProblemKind::Conflict, message)
                    .hint(hint)
                    .into());
            }
            form.clone_from(&row.form);
        }
        Ok(())
    });
    let report = report_or_failure(result);
    if report.refused {
        return table(request, &list, &rows, &report.errors);
    }
    let summary = format!("Saved: {}.", report.counts_summary());
    Ok(request.redirect_with_notice(
        request.site.current_url.clone(),
        outcome_view(report, &summary),
    ))
}
