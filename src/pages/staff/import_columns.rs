//! Renders the table in which staff check and change where each column of a sheet goes.

use maud::{Markup, html};

use crate::formats::sheet::SheetReader;
use crate::formats::sheet::column::{Column, FIXED_COLUMNS};
use crate::formats::sheet::mapping::{
    ColumnRule, FALLBACK_KEY, MappingTarget, SheetMapping, SpecialTarget, TargetKind,
};
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::id::short_digest;
use crate::model::text::{capitalise, format_count, format_list, quoted};
use crate::model::value::Part;
use crate::pages::site::components::column_label;

/// The choices of target that make a column of yes and no decide access.
pub const YES_IS_PUBLIC: &str = "yes-is-public";
pub const YES_IS_STAFF_ONLY: &str = "yes-is-staff-only";

const MAX_SAMPLE_CELLS: usize = 3;

/// A heading for some of the choices, and the value and label of each.
type OptionGroup = (&'static str, Vec<(String, String)>);

/// Identifies a sheet's headings, so that choices made for other headings can be told apart.
pub fn headings_digest(mapping: &SheetMapping) -> String {
    short_digest(mapping.column_names.iter().map(String::as_str))
}

/// Column N has the inputs `to.N` and `record.N`. `chosen` returns an input's value so far.
pub fn mapping_table<'a>(sheet: &SheetReader, chosen: impl Fn(&str) -> Option<&'a str>) -> Markup {
    let mapping = &sheet.mapping;
    let groups = option_groups();
    let columns = mapping.columns_to_review();
    let empty_count = mapping.rules.len() - columns.len();
    html! {
        input type="hidden" name="headings" value=(headings_digest(mapping));
        table.mapping {
            thead { tr { th { "Your column" } th { "It holds" } th { "It goes to" } th { "It describes" } } }
            tbody {
                @for index in columns {
                    @let name = format!("to.{index}");
                    @let note = &mapping.notes[index];
                    tr.doubtful[note.is_doubtful] {
                        th scope="row" {
                            label for=(name) { (mapping.column_names[index]) }
                            @if note.is_doubtful { span.tag { "Check this" } }
                        }
                        td {
                            @for cell in sheet.sample_cells(index, MAX_SAMPLE_CELLS) {
                                span.sample { (cell) }
                            }
                        }
                        td {
                            (target_select(&name, &describe_column(mapping, index), &groups, chosen(&name)))
                            p.quiet { (explain_column(mapping, index)) }
                        }
                        td { (record_select(mapping, index, chosen(&format!("record.{index}")))) }
                    }
                }
            }
        }
        @if empty_count > 0 { p.quiet { "And " (format_count(empty_count as u64, "empty column")) "." } }
    }
}

fn option_groups() -> [OptionGroup; 4] {
    let labelled = |target: MappingTarget| (target.to_string(), target_label(&target));
    let own = |value: &str, label: &str| (value.to_owned(), label.to_owned());

    let general = vec![
        own("local", "Keep as a field of its own"),
        labelled(SpecialTarget::Ignore.into()),
    ];
    let access = vec![
        own(
            YES_IS_PUBLIC,
            "Yes means public; anything else is staff-only",
        ),
        own(
            YES_IS_STAFF_ONLY,
            "No or empty means public; anything else is staff-only",
        ),
        labelled(SpecialTarget::Restriction.into()),
        labelled(SpecialTarget::Embargo.into()),
    ];

    let importable = FIXED_COLUMNS
        .iter()
        .filter(|(.., description)| !description.starts_with("Written by"));
    let mut structure: Vec<MappingTarget> = importable
        .map(|(_, column, _)| column.clone().into())
        .collect();
    structure
        .extend([BOX, FOLDER].map(|kind| MappingTarget::from(Column::Container(kind.to_owned()))));
    structure.extend([SpecialTarget::Place, SpecialTarget::ParentTitle].map(MappingTarget::from));

    let columns = Field::all_standard()
        .map(Column::Value)
        .chain(Part::ALL.map(Column::CreatorPart));
    let mut fields: Vec<_> = columns.map(|column| labelled(column.into())).collect();
    fields.sort_by(|(_, a), (_, b)| a.cmp(b));
    [
        ("No field", general),
        ("Who may see the record", access),
        (
            "Structure and place",
            structure.into_iter().map(labelled).collect(),
        ),
        ("Description", fields),
    ]
}

fn target_label(target: &MappingTarget) -> String {
    let label = match &target.kind {
        TargetKind::Column(Column::Value(Field::Local(_))) => "A field of its own, for staff only",
        TargetKind::Column(column) => return column_label(&column.name()),
        TargetKind::Special(SpecialTarget::Ignore) => "Leave out",
        TargetKind::Special(SpecialTarget::Place) => "Box and folder, in one cell",
        TargetKind::Special(SpecialTarget::ParentTitle) => "Series, by its name",
        TargetKind::Special(SpecialTarget::FileId) => "Id",
        TargetKind::Special(special) => special.description(),
    };
    capitalise(label)
}

/// Names the column's targets, or those of the joins that it is part of.
fn describe_column(mapping: &SheetMapping, index: usize) -> String {
    let joins = mapping.joins.iter().filter(|join| join.uses_column(index));
    let mut labels: Vec<String> = joins
        .map(|join| format!("Part of: {}", target_label(&join.target)))
        .collect();
    let targets = mapping.rules[index]
        .to
        .iter()
        .filter(|target| !target.is_special(SpecialTarget::Joined));
    labels.extend(targets.map(target_label));
    labels.join(" + ")
}

fn explain_column(mapping: &SheetMapping, index: usize) -> String {
    let note = &mapping.notes[index];
    let mut text = format!("{}.", capitalise(&note.reason));
    if let Some(target) = &note.suggestion {
        text += &format!(" It may be: {}.", target_label(target));
    }
    text + &describe_options(&mapping.rules[index])
}

fn describe_options(rule: &ColumnRule) -> String {
    let mut text = rule
        .role
        .as_ref()
        .map(|role| format!(" Each name has the role {role}."))
        .unwrap_or_default();
    let mut closing_cells = Vec::new();
    for (cell, _) in rule
        .replacements
        .iter()
        .filter(|(_, replacement)| *replacement == "staff")
    {
        closing_cells.push(match cell.as_str() {
            "" => "an empty cell".to_owned(),
            FALLBACK_KEY => "anything unclear".to_owned(),
            other => quoted(other),
        });
    }
    if !closing_cells.is_empty() {
        text += &format!(" Staff-only: {}.", format_list(&closing_cells, 6));
    }
    text
}

/// The first option keeps the automatic mapping.
fn target_select(
    name: &str,
    automatic_label: &str,
    groups: &[OptionGroup],
    selected: Option<&str>,
) -> Markup {
    html! {
        select id=(name) name=(name) {
            option value="" { (automatic_label) }
            @for (group_label, options) in groups {
                optgroup label=(group_label) {
                    @for (value, label) in options {
                        option value=(value) selected[selected == Some(value)] { (label) }
                    }
                }
            }
        }
    }
}

fn record_select(mapping: &SheetMapping, index: usize, selected: Option<&str>) -> Markup {
    let is_automatic_for_image = mapping.rules[index]
        .to
        .iter()
        .all(|target| target.is_for_image);
    let options = if is_automatic_for_image {
        [("", "Image"), ("work", "Work")]
    } else {
        [("", "Work"), ("image", "Image")]
    };
    let label = format!("What {} describes", mapping.column_names[index]);
    html! {
        select name={ "record." (index) } aria-label=(label) {
            @for (value, text) in options {
                option value=(value) selected[selected == Some(value)] { (text) }
            }
        }
    }
}
