"""Checks IIIF and OAI-PMH against the official schemas, and harvests a catalog with Sickle.

Usage: partners.py VRACAT SCHEMAS
"""

import json
import os
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import jsonschema
from sickle import Sickle

PROJECT = Path(__file__).resolve().parents[2]
VRACAT, SCHEMAS = (Path(arg).resolve() for arg in sys.argv[1:])

# The protocol's schema checks each record's metadata, so the metadata schemas are imported too.
DRIVER = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema">
<import namespace="http://www.openarchives.org/OAI/2.0/" schemaLocation="{SCHEMAS}/oai/OAI-PMH.xsd"/>
<import namespace="http://www.openarchives.org/OAI/2.0/oai_dc/" schemaLocation="{SCHEMAS}/oai/oai_dc.xsd"/>
<import namespace="http://www.vraweb.org/vracore4.htm" schemaLocation="{SCHEMAS}/vra/vra-strict.xsd"/>
<import namespace="http://www.loc.gov/mods/v3" schemaLocation="{SCHEMAS}/mods/mods-3-8.xsd"/>
</schema>"""


def vracat(*args):
    return subprocess.run([VRACAT, *args], check=True, capture_output=True, text=True).stdout


def public_identifiers():
    return {f"urn:uuid:{json.loads(line)['uuid']}" for line in vracat("export", "jsonl", "--public").splitlines()}


def check_iiif():
    vracat("publish", "site", "--base-url", "https://example.org/a")
    validator = jsonschema.Draft7Validator(json.loads((SCHEMAS / "iiif/iiif_3_0.json").read_text()))
    paths = [*Path("site/iiif").rglob("manifest.json"), *Path("site/iiif").rglob("collection.json")]
    for path in paths:
        document = json.loads(path.read_text())
        validator.validate(document)
    assert len(paths) > 15 and not validator.is_valid({**document, "label": "plain"})
    print(f"{len(paths)} IIIF manifests and collections are valid")


def is_valid(xml):
    environment = {**os.environ, "XML_CATALOG_FILES": str(SCHEMAS / "catalog.xml")}
    args = ["xmllint", "--nonet", "--noout", "--schema", "driver.xsd", "-"]
    run = subprocess.run(args, input=xml, env=environment, capture_output=True)
    return run.returncode == 0, run.stderr.decode()[-1000:]


def check_oai(address, public, deleted):
    Path("driver.xsd").write_text(DRIVER)
    queries = ["", "verb=Identify", "verb=ListMetadataFormats", "verb=ListSets", "verb=ListSets&resumptionToken=%22%00"]
    for prefix in ("oai_dc", "vra", "mods", "none"):
        queries += [f"verb={verb}&metadataPrefix={prefix}" for verb in ("ListRecords", "ListIdentifiers")]
        for identifier in (min(public), deleted, "%25"):
            queries.append(f"verb=GetRecord&metadataPrefix={prefix}&identifier={identifier}")
    for query in queries:
        xml = urllib.request.urlopen(f"{address}?{query}").read()
        valid, reason = is_valid(xml)
        assert valid, f"{query}: {reason}"
    assert not is_valid(xml.replace(b"responseDate", b"date"))[0]
    for prefix, method in (("oai_dc", "GET"), ("vra", "POST")):
        records = list(Sickle(address, http_method=method).ListRecords(metadataPrefix=prefix))
        assert sorted(record.header.identifier for record in records if not record.deleted) == sorted(public)
        assert [record.header.identifier for record in records if record.deleted] == [deleted]
        assert all(record.metadata for record in records if not record.deleted)
    objects = [
        record for record in Sickle(address).ListRecords(metadataPrefix="oai_qdc", set="dpla") if not record.deleted
    ]
    assert len(objects) == 5 and all(record.metadata["isShownAt"] and record.metadata["preview"] for record in objects)
    print(f"{len(queries)} OAI-PMH responses are valid, and Sickle harvests all {len(public)} records in both formats")


def main():
    vracat("import", PROJECT / "sample_data/catalog.csv")
    rows = "".join(f"n{n},Item <{n}> & more,19{n % 90 + 10},8\n" for n in range(320))
    Path("more.csv").write_text(f"id,title,date,series\n{rows}")
    vracat("import", "more.csv")
    vracat("edit", "pratt", "theme=Buildings", "rights=https://rightsstatements.org/page/InC/1.0/")
    vracat("edit", "plan-1-back.tif", "rights=https://creativecommons.org/publicdomain/zero/1.0/")
    before = public_identifiers()
    vracat("edit", "n1", "access=staff")
    public = public_identifiers()
    check_iiif()
    with subprocess.Popen([VRACAT, "serve", "--listen", "127.0.0.1:0", "--public"], stdout=subprocess.PIPE) as server:
        try:
            address = server.stdout.readline().decode().strip() + "oai"
            for profile in ("ala", "queensland"):
                vracat("settings", f"profile={profile}")
                check_oai(address, public, *(before - public))
        finally:
            server.terminate()


if __name__ == "__main__":
    os.environ.update(VRACAT_CATALOG="catalog.db", no_proxy="127.0.0.1")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
