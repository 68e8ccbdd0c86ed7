//! Property test: random operations that do not ask to open a record never reveal private text,
//! and after each of them an untouched export imports as unchanged.
//!
//! All private text contains `zzq`. For a longer run, set `VRACAT_SEEDS` to the number of catalogs
//! to try.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::Value;

use crate::privacy::{catalog_with_private_text, public_outputs};
use crate::test_server::TestClient;
use crate::web_workbench::change;
use crate::workspace::{Workspace, join_fields};

const MARKER: &str = "zzq";
const OPERATIONS_PER_CATALOG: usize = 80;

/// Performs an operation, and returns its report if it prints one.
type Operation = fn(&mut Trial) -> Option<Value>;

/// Add every new kind of write here.
const OPERATIONS: [(&str, Operation); 26] = [
    ("review", Trial::review),
    ("change a list", Trial::change_list),
    ("add", Trial::add),
    ("edit values", Trial::edit_values),
    ("reword staff-only text", Trial::reword_staff_only_text),
    ("add working notes", Trial::add_working_notes),
    ("edit of", Trial::edit_of),
    ("edit place", Trial::edit_place),
    ("merge", Trial::merge),
    ("link", Trial::link),
    ("unlink", Trial::unlink),
    ("move", Trial::rehouse),
    ("delete", Trial::delete),
    ("confirm", Trial::confirm),
    ("import blanks", Trial::import_blanks),
    ("import an edited export", Trial::import_edited_export),
    ("import XML", Trial::import_xml),
    ("ingest", Trial::ingest),
    ("rename a heading", Trial::rename_heading),
    ("save a form", Trial::save_form),
    ("order", Trial::order),
    ("replace a scan", Trial::replace_scan),
    ("undo", Trial::undo),
    ("transcribe", Trial::transcribe),
    ("lend", Trial::lend),
    ("edit names", Trial::edit_names),
];

const FINDING_AID: &str = "\
    <ead><eadheader><eadid>papers</eadid></eadheader>\
    <archdesc level='collection'><did><unittitle>Ferry papers</unittitle></did>\
    <scopecontent><p>Ledgers.</p></scopecontent>\
    <scopecontent audience='internal'><p>zzq dispute</p></scopecontent>\
    <controlaccess><subject>Ferries</subject>\
    <subject audience='internal'>zzqheading</subject></controlaccess>\
    <dsc><c level='file'><did><unittitle>Timetables</unittitle></did>\
    <odd audience='internal'><p>zzq note</p></odd></c>\
    <c level='file' audience='internal'><did><unittitle>zzq wages</unittitle></did>\
    <c level='item'><did><unittitle>zzq \
    payslip</unittitle></did></c></c></dsc></archdesc></ead>";

/// Records that are closed only through a link, each with a public counterpart.
const SHEET: &str = "\
    id,kind,of,made_from,parent,series,title,description,subject,box,folder,file,link,access\n\
    zzqpart,collection,,,zzqseries,,zzq part,zzq scope,,,,,,\n\
    part,collection,,,top,,Part,,,,,,,\n\
    zzqward,work,,,zzqpart,,zzq ward,zzq names,zzqheading,2,zzq folder,zzqward.png,,\n\
    zzqplan,intermediate,zzqward,,,,zzq plan,,,,,,,\n\
    zzqphoto,image,zzqward,,,,zzq photo,,,3,zzq prints,,,\n\
    mill,work,,,,4,Mill,Stone,Mills,1,Mills,,S:\\zzq\\mill.pdf|https://example.org/mill,\n\
    zzqprint,image,mill,,,,zzq print,,,1,,,,staff\n\
    zzqscan,image,mill,zzqprint,,,zzq scan,,,,,zzqscan.png,,\n\
    print,image,mill,,,,Print,,,1,Mills,,,\n\
    awaited,image,mill,,,,,,,,,later.png,,\n\
    shed,work,,,,4,Shed,,,,,,,\n\
    shedprint,image,shed,,,,,,,5,,,,\n\
    shedscan,image,shed,,,,,,,,,shed.png,,\n\
    barn,work,,,part,,Barn,,Barns,,,,zzq/barn.pdf,";

struct Trial {
    workspace: Workspace,
    client: TestClient,
    rng: Rng,
    /// Every record, as it is before the next operation.
    records: Vec<Value>,
    placeholders: BTreeSet<String>,
    log: Vec<String>,
}

fn id(record: &Value) -> String {
    join_fields(record, &["id"])
}

impl Trial {
    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Describing a placeholder is a request to open it, so none is chosen unless `placeholders`
    /// allows it.
    fn record(&mut self, placeholders: bool, is_wanted: impl Fn(&Value) -> bool) -> Option<Value> {
        let is_allowed = |record: &Value| placeholders || !self.placeholders.contains(&id(record));
        let candidates: Vec<&Value> = self
            .records
            .iter()
            .filter(|record| is_allowed(record) && is_wanted(record))
            .collect();
        self.rng.choice(candidates).cloned()
    }

    fn any_id(&mut self) -> Option<String> {
        self.record(true, |_| true).map(|record| id(&record))
    }

    fn id_of_kind(&mut self, kinds: &[&str]) -> Option<String> {
        self.record(false, |record| {
            kinds.iter().any(|kind| record["kind"] == *kind)
        })
        .map(|record| id(&record))
    }

    /// Runs a command. It may be refused (exit code 1), but must not fail in any other way.
    fn run(&mut self, command: &str) -> Option<Value> {
        self.log.push(command.to_owned());
        let run = self.workspace.run(&format!("{command} --json"));
        assert!(run.status <= 1, "{}\n{:#?}", run.stderr, self.log);
        run.json_lines().pop()
    }

    fn import(&mut self, content: &str, flags: &str) -> Option<Value> {
        self.workspace.write("input", content);
        self.log.push(content.chars().take(200).collect());
        self.run(&format!("import input {flags}"))
    }

    fn add(&mut self) -> Option<Value> {
        let number = self.log.len();
        let of = self.id_of_kind(&["work"])?;
        let parent = self.id_of_kind(&["collection"])?;
        let place = if self.rng.bool() {
            format!("image of={of}")
        } else {
            format!("work parent={parent}")
        };
        self.run(&format!(
            "add {place} id=new{number} title=New creator=Ames creator.email=zzq@example.org"
        ))
    }

    fn lend(&mut self) -> Option<Value> {
        let record = self.any_id()?;
        let command = self.choose(&[
            "checkout --to zzqlab",
            "checkout --whole box --to zzqroom",
            "checkin",
            "mark --as missing --reason zzqlost",
        ]);
        self.run(&format!("{command} {record}"))
    }

    fn edit_names(&mut self) -> Option<Value> {
        let command = self.choose(&[
            "authority zzqheading kind=family biography=zzqfeud",
            "authority Bell kind=organisation viaf=1",
            "vocab unify creator Ames Bell",
            "vocab dismiss subject zzqc Maps",
        ]);
        self.run(command)
    }

    fn edit_values(&mut self) -> Option<Value> {
        let record = id(&self.record(false, |_| true)?);
        let change = self.choose(&[
            "title=Other",
            "creator=Bell",
            "subject=Dogs|Barns",
            "description.scope=",
            "subject+=Cats",
        ]);
        self.run(&format!("edit {record} {change}"))
    }

    fn reword_staff_only_text(&mut self) -> Option<Value> {
        let staff_only_field = |record: &Value| {
            let values = record["values"].as_array().unwrap();
            let value = values
                .iter()
                .find(|value| value["staff_only"] == true && value["inherited_from"].is_null())?;
            Some(join_fields(value, &["field"]))
        };
        let record = self.record(false, |record| staff_only_field(record).is_some())?;
        let text = format!("zzqreworded{}", self.log.len());
        let texts = if self.rng.bool() {
            text
        } else {
            format!("{text}|Plain")
        };
        self.run(&format!(
            "edit {} {}={texts}",
            id(&record),
            staff_only_field(&record)?
        ))
    }

    fn add_working_notes(&mut self) -> Option<Value> {
        let change = self.choose(&[
            "local.todo=zzq",
            "source.donor=zzq",
            "link+=C:/zzq.tif",
            "sequence=2",
        ]);
        self.run(&format!("edit --where kind:work {change}"))
    }

    fn edit_of(&mut self) -> Option<Value> {
        let image = self.id_of_kind(&["image", "intermediate"])?;
        let of = self.id_of_kind(&["work", "collection"])?;
        let source = self.choose(&["", "made_from=", "made_from=print"]);
        self.run(&format!("edit {image} of={of} {source}"))
    }

    fn edit_place(&mut self) -> Option<Value> {
        let record = self.any_id()?;
        let parent = format!("parent={}", self.id_of_kind(&["collection"])?);
        let change = self
            .choose(&[
                &parent,
                "parent=",
                "parent= series=4",
                "series=",
                "box=7",
                "made_from=",
            ])
            .to_owned();
        self.run(&format!("edit {record} {change}"))
    }

    fn merge(&mut self) -> Option<Value> {
        let from = self.record(true, |record| record["public"] == false)?;
        let into = self.record(false, |record| {
            record["kind"] == from["kind"] && record["public"] == true
        })?;
        self.run(&format!("merge {} {}", id(&from), id(&into)))
    }

    fn link(&mut self) -> Option<Value> {
        let from = self.any_id()?;
        let to = self.any_id()?;
        let relation = self.choose(&["relatedTo", "partOf", "imageOf", "derivedFrom"]);
        self.run(&format!("link {from} {relation} {to}"))
    }

    fn unlink(&mut self) -> Option<Value> {
        let scan = self.record(true, |record| record["made_from"].is_string())?;
        self.run(&format!(
            "unlink {} derivedFrom {}",
            id(&scan),
            join_fields(&scan, &["made_from"])
        ))
    }

    fn rehouse(&mut self) -> Option<Value> {
        let record = id(&self.record(true, |record| record["location"]["box"].is_string())?);
        let destination = self.choose(&[
            "--to-box 1",
            "--to-box 9 --to top",
            "--to-folder Mills --join",
        ]);
        self.run(&format!("move {record} {destination}"))
    }

    fn delete(&mut self) -> Option<Value> {
        let record = self.any_id()?;
        self.run(&format!("delete {record}"))
    }

    fn confirm(&mut self) -> Option<Value> {
        self.run("confirm kind:image")
    }

    fn import_blanks(&mut self) -> Option<Value> {
        let (column, pointer) = self.choose(&[
            ("parent", "/location/units/0/id"),
            ("series", "/location/series"),
            ("made_from", "/made_from"),
            ("access_until", "/access_until"),
        ]);
        let is_filled = |record: &Value| record.pointer(pointer).is_some_and(Value::is_string);
        let record = id(&self.record(true, is_filled)?);

        self.import(&format!("id,{column}\n{record},"), "--update")
    }

    /// Empties one column of an exported sheet, in which every row states its access.
    fn import_edited_export(&mut self) -> Option<Value> {
        let exported = self.workspace.run_ok("export csv");
        let mut reader = csv::Reader::from_reader(exported.as_bytes());
        let headings = reader.headers().unwrap().clone();
        let emptied = self.choose(&["parent", "made_from", "series", "attributes"]);
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&headings).unwrap();
        for row in reader.records() {
            let row = row.unwrap();
            let is_changed = self.rng.u8(..4) == 0;
            let cells = headings.iter().zip(&row);
            writer
                .write_record(cells.map(|(heading, cell)| {
                    if is_changed && heading == emptied {
                        ""
                    } else {
                        cell
                    }
                }))
                .unwrap();
        }
        self.import(
            &String::from_utf8(writer.into_inner().unwrap()).unwrap(),
            "",
        )
    }

    fn import_xml(&mut self) -> Option<Value> {
        let xml = if self.rng.bool() {
            self.workspace.run_ok("export vra")
        } else {
            FINDING_AID.replace("dispute", "quarrel")
        };
        self.import(&xml, "--update")
    }

    fn ingest(&mut self) -> Option<Value> {
        let number = self.log.len();
        let name = format!("zzqnew{number}.png");
        self.workspace.write_picture(&name, 100 + number as u64);
        let destination = if self.rng.bool() {
            format!("--of {}", self.any_id()?)
        } else {
            String::new()
        };
        self.run(&format!("ingest {name} {destination}"))
    }

    fn rename_heading(&mut self) -> Option<Value> {
        let change = self.choose(&[
            "rename zzqheading zzqother",
            "merge zzqheading Barns",
            "rename Maps Charts",
            "merge Mills Maps",
        ]);
        self.run(&format!("vocab {change}"))
    }

    /// Rewords or empties each value, and may clear the links that the record inherits its access
    /// through.
    fn save_form(&mut self) -> Option<Value> {
        let record = self.record(false, |_| true)?;
        let address = format!("/records/{}/edit", join_fields(&record, &["uuid"]));
        let mut form = self.client.get(&address).form(".editor");
        for (name, text) in &mut form.inputs {
            match (name.as_str(), self.rng.u8(..3)) {
                ("text" | "parent" | "made_from" | "series", 0) => text.clear(),
                ("text", 1) if !text.is_empty() => text.push_str(" again"),
                _ => {}
            }
        }
        self.log.push(format!("form of {}", id(&record)));
        let status = self.client.submit(&form).status;
        assert!([303, 422].contains(&status), "{status} {:#?}", self.log);
        None
    }

    fn order(&mut self) -> Option<Value> {
        let first = self.any_id()?;
        let second = id(&self.record(true, |record| id(record) != first)?);
        self.run(&format!("order {first} {second}"))
    }

    fn replace_scan(&mut self) -> Option<Value> {
        let scan = self.record(true, |record| record["file"].is_object())?;
        let name = format!("zzqrescan{}.png", self.log.len());
        self.workspace
            .write_picture(&name, 500 + self.log.len() as u64);
        self.run(&format!("ingest {name} --replaces {}", id(&scan)))
    }

    /// The text is private if the scan's id says that the scan is.
    fn transcribe(&mut self) -> Option<Value> {
        let scan = id(&self.record(true, |record| record["file"]["sha256"].is_string())?);
        let secret = if scan.contains(MARKER) { MARKER } else { "" };
        self.workspace
            .write("typed", format!("Harbour {secret} {}", self.log.len()));
        self.run(&format!("text {scan} --page 1 --transcribe typed"))
    }

    fn assert_export_imports_as_unchanged(&mut self) {
        let format = self.choose(&["csv", "csv", "xlsx", "vra"]);
        self.workspace
            .run_ok(&format!("export {format} -o export.{format}"));
        let run = self
            .workspace
            .run(&format!("import export.{format} --dry-run --json"));
        let is_unchanged =
            run.status == 0 && run.json_lines()[0]["changes"] == serde_json::json!([]);
        assert!(
            is_unchanged,
            "{format}: {}{}\n{:#?}",
            run.stdout, run.stderr, self.log
        );
    }

    /// Every record with private text is closed by its access, so approving must not open it.
    fn review(&mut self) -> Option<Value> {
        let record = id(&self.record(false, |_| true)?);
        let change = self.choose(&[
            "review.note=zzq",
            "review.assignee=zzq",
            "review.status=draft",
            "review.status=submitted",
            "display.rotation=90",
        ]);
        self.run(&format!("edit {record} {change}"));
        self.run("edit --where review.status:submitted review.status=approved");
        None
    }

    fn change_list(&mut self) -> Option<Value> {
        let ids = [
            id(&self.record(false, |_| true)?),
            id(&self.record(false, |_| true)?),
        ];
        let (action, text) = self.choose(&[
            ("split", "each"),
            ("rescan", "zzq"),
            ("series", "part"),
            ("replace", "A"),
            ("box", ""),
            ("delete", ""),
        ]);
        self.log.push(format!("{action} {ids:?}"));
        let inputs = [
            ("text", text),
            ("field", "description"),
            ("find", "e"),
            ("folder", "Moved"),
        ];
        change(
            &self.workspace,
            &self.client,
            &[&ids[0], &ids[1]],
            action,
            &inputs,
        );
        None
    }

    fn undo(&mut self) -> Option<Value> {
        self.run("undo")
    }

    /// Returns the UUIDs of the public records.
    fn reload_and_check(&mut self) -> BTreeSet<String> {
        self.records = self.workspace.run_json("export jsonl");
        self.placeholders = self
            .workspace
            .ids("search is:provisional --limit 1000")
            .into_iter()
            .collect();
        let public = self.workspace.run("export jsonl --public").assert_success();
        let leak = public.stdout.lines().find(|line| line.contains(MARKER));
        assert_eq!(leak, None, "{:#?}", self.log);
        public
            .json_lines()
            .iter()
            .map(|record| join_fields(record, &["uuid"]))
            .collect()
    }
}

#[test]
fn no_operation_shows_private_text_miscounts_what_it_made_public_or_spoils_an_export() {
    let seeds = std::env::var("VRACAT_SEEDS").map_or(4, |count| count.parse().unwrap());
    let mut changes_by_operation: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..seeds {
        let workspace = catalog_with_private_text();
        for (name, picture) in ["zzqward.png", "zzqscan.png", "lone/zzqlone.png"]
            .into_iter()
            .zip(10..)
        {
            workspace.write_picture(name, picture);
        }
        workspace.import(SHEET, "").assert_success();
        workspace.import_xml(FINDING_AID, "").assert_success();
        workspace.run_ok("ingest lone");
        let server = workspace.serve("");
        let mut trial = Trial {
            client: server.client(),
            workspace,
            rng: Rng::with_seed(seed),
            records: Vec::new(),
            placeholders: BTreeSet::new(),
            log: vec![format!("seed {seed}")],
        };

        let mut public = trial.reload_and_check();
        for _ in 0..OPERATIONS_PER_CATALOG {
            let (name, operation) = trial.choose(&OPERATIONS);
            let records_before = trial.records.clone();
            let report = operation(&mut trial);
            let public_now = trial.reload_and_check();
            let has_changed = trial.records != records_before
                || report
                    .as_ref()
                    .is_some_and(|report| report["batch"].is_number());
            if has_changed {
                trial.assert_export_imports_as_unchanged();
            }
            if let Some(report) = report {
                assert_eq!(
                    report["made_public"],
                    public_now.difference(&public).count(),
                    "{:#?}",
                    trial.log
                );
            }
            *changes_by_operation.entry(name).or_default() += usize::from(has_changed);
            public = public_now;
        }

        drop(server);
        for (name, text) in public_outputs(&trial.workspace, &["ala"]) {
            assert!(!text.contains(MARKER), "{name}: {text}\n{:#?}", trial.log);
        }
        assert_eq!(
            trial.workspace.run_json("search zzq* --public --count")[0]["count"],
            0,
            "{:#?}",
            trial.log
        );
        assert!(trial.workspace.run_ok("export jsonl").contains(MARKER));
    }
    for (name, _) in OPERATIONS {
        assert!(
            changes_by_operation.get(name) > Some(&0),
            "\"{name}\" never changed anything"
        );
    }
}
