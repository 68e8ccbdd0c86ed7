//! Tests the OAI-PMH endpoint.

use crate::test_server::TestClient;
use crate::workspace::Workspace;

const LIST: &str = "verb=ListIdentifiers&metadataPrefix=oai_dc";

/// Returns the text of each element with this name, or the value of `attribute` if one is given.
fn select(xml: &str, name: &str, attribute: Option<&str>) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let named = document
        .descendants()
        .filter(|node| node.has_tag_name(name));
    named
        .map(|node| {
            attribute
                .map_or(node.text(), |name| node.attribute(name))
                .unwrap_or_default()
                .to_owned()
        })
        .collect()
}

fn oai_get(client: &TestClient, query: &str) -> String {
    client
        .get(&format!("/oai?{query}"))
        .assert_status(200)
        .text()
}

/// Returns the sorted ids from `ListIdentifiers`, with a minus before each deleted one.
fn listed_ids(client: &TestClient, names: &[(&str, String)], arguments: &str) -> Vec<String> {
    let xml = oai_get(client, &format!("{LIST}{arguments}"));
    let name = |(urn, status): (String, String)| {
        let (id, _) = names
            .iter()
            .find(|(_, uuid)| urn == format!("urn:uuid:{uuid}"))
            .unwrap();
        format!("{}{id}", if status == "deleted" { "-" } else { "" })
    };
    let mut ids: Vec<String> = select(&xml, "identifier", None)
        .into_iter()
        .zip(select(&xml, "header", Some("status")))
        .map(name)
        .collect();
    ids.sort();
    ids
}

fn backdate(workspace: &Workspace) {
    workspace
        .open_database()
        .execute("UPDATE batch SET at = '2001-02-03T04:05:06Z'", [])
        .unwrap();
}

#[test]
fn a_datestamp_moves_with_what_is_inherited_and_a_closed_record_is_deleted() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,parent,title,access,access_until\n\
         top,collection,,,,,\n\
         part,collection,,top,,,\n\
         a,work,,part,A,,\n\
         print,image,a,,,,\n\
         b,work,,top,B,,\n\
         never,work,,,,staff,\n\
         late,work,,,,staff,2010-06-15",
    );
    let names = ["top", "part", "a", "print", "b", "late"].map(|id| (id, workspace.uuid(id)));
    let server = workspace.serve("");
    let part = format!("&set={}:{}", names[0].1, names[1].1);
    let list = |arguments: &str| listed_ids(&server.client(), &names, arguments);
    backdate(&workspace);
    assert_eq!(list("&from=2010-06-14&until=2010-06-16"), ["late"]);
    assert_eq!(
        list("&from=2001-02-03T04:05:06Z&until=2001-02-03T04:05:06Z"),
        ["a", "b", "part", "print", "top"]
    );
    assert_eq!(list(&part), ["a", "part", "print"]);
    workspace.run_ok("edit a title=New");
    assert_eq!(list("&from=2020-01-01"), ["a", "print"]);

    backdate(&workspace);
    workspace.run_ok("delete print");
    assert_eq!(list("&from=2020-01-01"), ["-print", "a"]);
    workspace.run_ok("edit part access=staff");
    assert_eq!(list(&part), ["-a", "-part", "-print"]);
    assert_eq!(
        list(&format!("&set={}", names[0].1)),
        ["-a", "-part", "-print", "b", "top"]
    );
    let deleted = oai_get(
        &server.client(),
        &format!(
            "verb=GetRecord&metadataPrefix=vra&identifier=urn:uuid:{}",
            names[2].1
        ),
    );
    assert!(deleted.contains("deleted") && !deleted.contains("<metadata>"));
    workspace.run_ok("undo");
    assert_eq!(list(&part), ["-print", "a", "part"]);
}

#[test]
fn a_list_is_paged_and_loses_nothing_to_a_concurrent_change() {
    let rows: String = (0..230).map(|n| format!("c{n},collection\n")).collect();
    let workspace = Workspace::with_sheet(&format!("id,kind\n{rows}"));
    let server = workspace.serve("");
    for (verb, arguments, element) in [
        ("ListSets", "", "setSpec"),
        ("ListRecords", "&metadataPrefix=vra", "header"),
    ] {
        let mut query = Some(format!("verb={verb}{arguments}"));
        let mut counts = Vec::new();
        while let Some(body) = query {
            let response = server.client().send(
                "POST",
                "/oai",
                "application/x-www-form-urlencoded",
                body.as_bytes(),
            );
            let token = select(&response.text(), "resumptionToken", None).remove(0);
            counts.push(select(&response.text(), element, None).len());
            workspace.run_ok(&format!("edit c1 title={}", counts.len()));
            query = if token.is_empty() {
                None
            } else {
                Some(format!("verb={verb}&resumptionToken={token}"))
            };
        }
        assert_eq!(counts, [100, 100, 30]);
    }
}

#[test]
fn each_invalid_request_gets_its_protocol_error() {
    let workspace = Workspace::with_sheet("id,access\na,\nb,staff");
    let server = workspace.serve("");
    let get = |id: &str, prefix: &str| {
        format!(
            "verb=GetRecord&identifier=urn:uuid:{}&metadataPrefix={prefix}",
            workspace.uuid(id)
        )
    };
    let cases = [
        (
            "badVerb",
            vec![
                String::new(),
                "verb=identify".into(),
                "verb=Identify&verb=Identify".into(),
            ],
        ),
        (
            "badArgument",
            vec![
                "verb=Identify&set=a".into(),
                "verb=ListRecords".into(),
                format!("{LIST}&metadataPrefix=vra"),
            ],
        ),
        (
            "badArgument",
            [
                "from=2001-02-30",
                "from=2001",
                "until=2001-01-01T00:00:00",
                "set=",
                "set=a%20b",
                "resumptionToken=a",
            ]
            .map(|arguments| format!("{LIST}&{arguments}"))
            .into(),
        ),
        (
            "badArgument",
            ["2002-01-01", "2001-01-01T00:00:00Z"]
                .map(|from| format!("{LIST}&from={from}&until=2001-01-01"))
                .into(),
        ),
        (
            "badResumptionToken",
            vec![
                "verb=ListRecords&resumptionToken=a".into(),
                "verb=ListSets&resumptionToken=,,,,,".into(),
            ],
        ),
        (
            "cannotDisseminateFormat",
            vec![
                get("a", "lido"),
                "verb=ListRecords&metadataPrefix=lido".into(),
            ],
        ),
        (
            "idDoesNotExist",
            vec![
                get("b", "vra"),
                "verb=ListMetadataFormats&identifier=a".into(),
            ],
        ),
        ("noRecordsMatch", vec![format!("{LIST}&until=1999-01-01")]),
        (
            "noSetHierarchy",
            vec!["verb=ListSets".into(), format!("{LIST}&set=a")],
        ),
    ];
    for (code, queries) in cases {
        for query in queries {
            let xml = oai_get(&server.client(), &query);
            assert_eq!(select(&xml, "error", Some("code")), [code], "{query}");
            assert_eq!(
                select(&xml, "request", Some("verb")) == [""],
                matches!(code, "badVerb" | "badArgument")
            );
        }
    }
}
