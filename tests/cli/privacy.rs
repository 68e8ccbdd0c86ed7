//! Tests that no private data reaches any public output.

use std::io::Read;

use crate::workspace::{Workspace, join_fields};

#[test]
fn a_record_is_public_only_if_everything_above_it_is() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,made_from,parent,access,access_until\n\
         closed,collection,,,,staff,\nunder,work,,,closed,,\nbeneath,image,under,,,,\n\
         open,work,,,,,\nprint,image,open,,,staff,\nscan,image,open,print,,,\n\
         embargoed,work,,,,staff,2999-01-01\nreleased,work,,,,staff,2001-01-01",
    );
    assert_eq!(workspace.ids("export jsonl --public"), ["open", "released"]);
    workspace.run_ok("edit closed access=public");
    assert_eq!(workspace.show("beneath")["public"], true);
}

/// Returns a catalog in which every private text begins with `zzq`. The public Work `open` is by
/// Ames.
pub fn catalog_with_private_text() -> Workspace {
    let workspace = Workspace::new();
    let scans = ["zzqpath", "zzqbeneath", "zzqunder", "zzqlater", "zzqpage"];
    for (name, seed) in scans.into_iter().zip(1..) {
        workspace.write_picture(&format!("{name}.png"), seed);
        let text = if name == "zzqpath" {
            "Harbour dues"
        } else {
            "Harbour zzqtext"
        };
        workspace.write(&format!("{name}.txt"), text);
    }
    let sheet = "id,kind,of,parent,title,subject,theme,sub_theme,date,file,box,relation,access,\
        access_until\n\
        top,collection,,,Town,,,,,,,,,\n\
        zzqseries,collection,,top,zzqa,,,,,,,,staff,\n\
        zzqunder,work,,zzqseries,zzqb,zzqc,Coasts,zzqd,1710,,zzqbox,,,\n\
        zzqunder1,image,zzqunder,,,,,,,zzqunder.png,,,,\n\
        zzqwork,work,,top,zzqe,zzqf,zzqtheme,,1720,,1,,staff,\n\
        zzqbeneath,image,zzqwork,,zzqg,Maps,Coasts,,,zzqbeneath.png,,imageOf open,public,\n\
        zzqlater,work,,top,zzqh,Maps,Coasts,,1730,,1,,staff,2999-01-01\n\
        zzqlater1,image,zzqlater,,,,,,,zzqlater.png,,,,\n\
        open,work,,top,Harbour,Maps,Coasts,North,1930,,1,relatedTo zzqwork,,\n\
        zzqpage,image,open,,zzqi,,,,,zzqpage.png,,,staff,\n\
        front,image,open,,,,,,,zzqpath.png,,,,";
    workspace.import(sheet, "").assert_success();
    workspace.run_ok(
        "edit open creator=Ames creator.email=zzq@example.org source.donor=zzqj \
        description.acquisition=zzqk description.processing=zzql local.Note=zzqm shelf=zzqshelf \
        barcode=zzqcode",
    );
    for command in [
        "checkout --barcode zzqcode --to zzqlab",
        "checkout open --to zzqreader",
        "mark open --as missing --reason zzqtheft",
        "authority Ames kind=person",
        "authority zzqf kind=person biography=zzqlife",
    ] {
        workspace.run_ok(command);
    }
    workspace.run_ok("edit front quality=rescan");
    workspace.run_ok("add work id=loose parent=top shelf=zzqrack");
    let hidden_note = "<ead><archdesc level='collection'><did><unittitle>Papers</unittitle></did>\
        <controlaccess audience='internal'>\
        <subject>zzqn</subject></controlaccess></archdesc></ead>";
    workspace.import_xml(hidden_note, "").assert_success();
    workspace
}

#[test]
fn nothing_private_is_in_the_site_an_export_a_harvest_or_a_visitors_page() {
    let workspace = catalog_with_private_text();
    let mut markers = ["zzq", "rescan", "1710s", "1720s", "1730s"]
        .map(String::from)
        .to_vec();
    markers.extend(
        workspace
            .run_json("search access:staff")
            .iter()
            .map(|record| join_fields(record, &["uuid"])),
    );
    assert_eq!(markers.len(), 5 + 8);
    let profiles = ["ala", "lsu", "queensland", "minnesota", "vermont"];
    let outputs = public_outputs(&workspace, &profiles);
    assert_eq!(workspace.read_tree("site/images").len(), 3);
    for (name, text) in &outputs {
        assert_eq!(
            markers.iter().find(|marker| text.contains(*marker)),
            None,
            "{name}: {text}"
        );
    }
    let with_public_text = outputs
        .iter()
        .filter(|(_, text)| text.contains("ames"))
        .count();
    assert!(with_public_text > 40, "{with_public_text}");
    assert_eq!(
        workspace.run_json("search zzq* --public --count")[0]["count"],
        0
    );
    assert!(workspace.run_ok("export jsonl").matches("zzq").count() > 30);
}

/// Everything that the public can get, each with its name and in lower case: the site, the exports
/// under each profile, a harvest, and every page that a visitor can reach. Also checks that no
/// address of a closed record answers.
pub fn public_outputs(workspace: &Workspace, profiles: &[&str]) -> Vec<(String, String)> {
    let mut outputs: Vec<(String, Vec<u8>)> = Vec::new();
    workspace.run_ok("publish site --base-url https://example.org");
    outputs.extend(workspace.read_tree("site"));
    let public = workspace.run_json("export jsonl --public");
    let mut formats = [
        "jsonl",
        "csv",
        "vra",
        "dc",
        "marcxml",
        "sha256sum",
        "mods",
        "mets",
        "dpla",
    ]
    .map(String::from)
    .to_vec();
    for collection in public
        .iter()
        .filter(|record| record["kind"] == "collection")
    {
        formats.push(format!("ead --in {}", join_fields(collection, &["id"])));
        let command = format!(
            "report finding-aid --public --in {}",
            join_fields(collection, &["id"])
        );
        outputs.push((command.clone(), workspace.run_ok(&command).into()));
    }
    for profile in profiles {
        for format in &formats {
            let command = format!("export {format} --profile {profile} --public");
            outputs.push((command.clone(), workspace.run_ok(&command).into()));
        }
    }
    if workspace.run("export pdf --public -o out.pdf").status == 0 {
        workspace.backdate("out.pdf");
        workspace.run_ok("ingest out.pdf --catalog from-pdf.db");
        let scan = workspace
            .ids("search has:file --catalog from-pdf.db")
            .remove(0);
        outputs.push((
            "pdf".into(),
            workspace
                .run_ok(&format!("text {scan} --catalog from-pdf.db"))
                .into(),
        ));
    }
    let _ = std::fs::remove_dir_all(workspace.path("bag"));
    if workspace.run("export bagit --public -o bag").status == 0 {
        for (path, bytes) in workspace.read_tree("bag") {
            outputs.push((path.clone(), [path.as_bytes(), &bytes].concat()));
        }
    }
    // Staff may copy any scan, but only what is public goes with it.
    let scans = workspace.ids("search has:file --limit 1000").join(" ");
    if workspace
        .run(&format!("reproduce {scans} --size 20 -o copies.zip"))
        .status
        == 0
    {
        outputs.push((
            "copies".into(),
            std::fs::read(workspace.path("copies.zip")).unwrap(),
        ));
    }
    outputs.push((
        "dpla for staff".into(),
        workspace.run_ok("export dpla").into(),
    ));
    workspace.run_ok("export xlsx --public -o out.xlsx");
    outputs.push((
        "xlsx".into(),
        std::fs::read(workspace.path("out.xlsx")).unwrap(),
    ));

    workspace.add_user("admin");
    let server = workspace.serve("--public");
    let for_anyone = [
        "/oai?verb=ListSets",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/oai?verb=ListRecords&metadataPrefix=vra",
        "/oai?verb=ListRecords&metadataPrefix=mods",
        "/oai?verb=ListRecords&metadataPrefix=oai_qdc&set=dpla",
    ];
    let for_visitors = [
        "/",
        "/search?show=all",
        "/facets",
        "/api/search",
        "/api/search?q=harbour",
        "/search?q=harbour&show=all",
        "/api/suggest?for=search&q=z",
        "/api/suggest?for=record&q=z",
    ];
    let visitor = server.client();
    let admin = server.log_in("admin");
    outputs.extend(
        visitor
            .crawl(&[&for_anyone[..], &for_visitors].concat())
            .into_iter()
            .map(|(path, page)| (path, page.body)),
    );
    // Harvests and manifests show the public view even to staff.
    let mut for_staff = for_anyone.map(String::from).to_vec();
    for record in &public {
        for_staff.push(format!(
            "/iiif/{}/search?q=harbour",
            join_fields(record, &["uuid"])
        ));
        for_staff.push(format!(
            "/iiif/{}/manifest.json",
            join_fields(record, &["uuid"])
        ));
    }
    for path in for_staff {
        let page = admin.get(&path);
        outputs.push((path, page.body));
    }
    for closed in workspace.run_json("search access:staff --limit 1000") {
        let uuid = &join_fields(&closed, &["uuid"]);
        for path in [
            "records/_",
            "records/_/vra.xml",
            "images/_/preview.jpg",
            "iiif/_/manifest.json",
            "iiif/_/1/info.json",
        ] {
            visitor
                .get(&format!("/{}", path.replace('_', uuid)))
                .assert_status(404);
        }
    }

    let as_text = |(name, bytes): (String, Vec<u8>)| {
        let text = format!("{name} {}", searchable_text(bytes)).to_lowercase();
        (name, text)
    };
    outputs.into_iter().map(as_text).collect()
}

/// Returns the searchable text of an output: a workbook unzipped, or only the headers of a JPEG.
fn searchable_text(mut bytes: Vec<u8>) -> String {
    if let Ok(mut workbook) = zip::ZipArchive::new(std::io::Cursor::new(bytes.clone())) {
        bytes.clear();
        for index in 0..workbook.len() {
            workbook
                .by_index(index)
                .unwrap()
                .read_to_end(&mut bytes)
                .unwrap();
        }
    }
    if bytes.starts_with(b"\xff\xd8") {
        bytes.truncate(
            bytes
                .windows(2)
                .position(|pair| pair == b"\xff\xda")
                .unwrap(),
        );
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
