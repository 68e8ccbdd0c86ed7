//! What the public may see.

use std::io::Read;

use crate::desk::{Desk, pick};

#[test]
fn a_record_is_public_only_if_everything_above_it_is() {
    let desk = Desk::with_sheet(
        "id,kind,of,made_from,parent,access,access_until\n\
         closed,collection,,,,staff,\nunder,work,,,closed,,\nbeneath,image,under,,,,\n\
         open,work,,,,,\nprint,image,open,,,staff,\nscan,image,open,print,,,\n\
         embargoed,work,,,,staff,2999-01-01\nreleased,work,,,,staff,2001-01-01",
    );
    assert_eq!(desk.ids("export jsonl --public"), ["open", "released"]);
    desk.ok("edit closed access=public");
    assert_eq!(desk.show("beneath")["public"], true);
}

/// Every private text begins with `zzq`, and the Work `open` is by Ames.
pub fn planted() -> Desk {
    let desk = Desk::new();
    let scans = ["zzqpath", "zzqbeneath", "zzqunder", "zzqlater", "zzqpage"];
    scans
        .iter()
        .zip(1..)
        .for_each(|(name, seed)| desk.picture(&format!("{name}.png"), seed));
    let sheet = "id,kind,of,parent,title,subject,theme,sub_theme,date,file,box,relation,access,access_until\n\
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
    desk.import(sheet, "").succeeds();
    desk.ok("edit open creator=Ames creator.email=zzq@example.org source.donor=zzqj description.acquisition=zzqk \
         description.processing=zzql local.Note=zzqm shelf=zzqshelf barcode=zzqcode");
    desk.ok("edit front quality=rescan");
    desk.ok("add work id=loose parent=top shelf=zzqrack");
    let hidden_note = "<ead><archdesc level='collection'><did><unittitle>Papers</unittitle></did>\
                       <controlaccess audience='internal'><subject>zzqn</subject></controlaccess></archdesc></ead>";
    desk.import_xml(hidden_note, "").succeeds();
    desk
}

#[test]
fn nothing_private_is_in_the_site_an_export_a_harvest_or_a_visitors_page() {
    let desk = planted();
    let mut markers = ["zzq", "rescan", "1710s", "1720s", "1730s"]
        .map(String::from)
        .to_vec();
    markers.extend(
        desk.json("search access:staff")
            .iter()
            .map(|record| pick(record, &["uuid"])),
    );
    assert_eq!(markers.len(), 5 + 8);
    let profiles = ["ala", "lsu", "queensland", "minnesota", "vermont"];
    let outputs = public_outputs(&desk, &profiles);
    assert_eq!(desk.files("site/images").len(), 3);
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
    assert_eq!(desk.json("search zzq* --public --count")[0]["count"], 0);
    assert!(desk.ok("export jsonl").matches("zzq").count() > 30);
}

/// Everything that the public can get, each with its name and in lower case: the site, the exports
/// under each profile, a harvest, and every page that a visitor can reach. Also checks that no
/// address of a closed record answers.
pub fn public_outputs(desk: &Desk, profiles: &[&str]) -> Vec<(String, String)> {
    let mut outputs: Vec<(String, Vec<u8>)> = Vec::new();
    desk.ok("publish site --base-url https://example.org");
    outputs.extend(desk.files("site"));
    let public = desk.json("export jsonl --public");
    let mut formats = ["jsonl", "csv", "vra", "dc", "marcxml", "sha256sum"]
        .map(String::from)
        .to_vec();
    for collection in public
        .iter()
        .filter(|record| record["kind"] == "collection")
    {
        formats.push(format!("ead --in {}", pick(collection, &["id"])));
    }
    for profile in profiles {
        for format in &formats {
            let command = format!("export {format} --profile {profile} --public");
            outputs.push((command.clone(), desk.ok(&command).into()));
        }
    }
    desk.ok("export xlsx --public -o out.xlsx");
    outputs.push(("xlsx".into(), std::fs::read(desk.path("out.xlsx")).unwrap()));

    desk.add_user("admin");
    let served = desk.serve("--public");
    let for_anyone = [
        "/oai?verb=ListSets",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/oai?verb=ListRecords&metadataPrefix=vra",
    ];
    let for_visitors = [
        "/",
        "/search?show=all",
        "/facets",
        "/api/search",
        "/api/suggest?for=search&q=z",
        "/api/suggest?for=record&q=z",
    ];
    let (visitor, admin) = (served.client(), served.log_in("admin"));
    outputs.extend(
        visitor
            .crawl(&[&for_anyone[..], &for_visitors].concat())
            .into_iter()
            .map(|(path, page)| (path, page.body)),
    );
    // Harvests and manifests show the public view even to staff.
    let mut for_staff = for_anyone.map(String::from).to_vec();
    for record in &public {
        for_staff.push(format!("/iiif/{}/manifest.json", pick(record, &["uuid"])));
    }
    for path in for_staff {
        let page = admin.get(&path);
        outputs.push((path, page.body));
    }
    for closed in desk.json("search access:staff --limit 1000") {
        let uuid = &pick(&closed, &["uuid"]);
        for path in [
            "records/_",
            "records/_/vra.xml",
            "images/_/preview.jpg",
            "iiif/_/manifest.json",
            "iiif/_/1/info.json",
        ] {
            visitor
                .get(&format!("/{}", path.replace('_', uuid)))
                .is(404);
        }
    }

    let as_text = |(name, bytes): (String, Vec<u8>)| {
        let text = format!("{name} {}", readable(bytes)).to_lowercase();
        (name, text)
    };
    outputs.into_iter().map(as_text).collect()
}

/// A workbook is unpacked, and of a picture only the headers can hold text.
fn readable(mut bytes: Vec<u8>) -> String {
    if let Ok(mut workbook) = zip::ZipArchive::new(std::io::Cursor::new(bytes.clone())) {
        bytes.clear();
        (0..workbook.len()).for_each(|at| {
            _ = workbook
                .by_index(at)
                .unwrap()
                .read_to_end(&mut bytes)
                .unwrap()
        });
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
