"""Compares `vracat vocab clusters` with OpenRefine's fingerprint and 2-gram methods.

    python benches/clusters.py BINARY CORPUS [--list]

The names are those in the corpus's finding aids and in the creator fields of its sheets. Pairs are
counted as right unless `clusters-different.tsv` has a digest of them. `--list` prints every pair.
"""

import argparse
import csv
import hashlib
import itertools
import json
import random
import re
import subprocess
import tempfile
import time
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

Pairs = set[tuple[str, str]]
NAME_FIELDS = ("creator", "contributor", "publisher", "subject.name", "subject.corporate", "subject.family")


def run(binary: str, catalog: Path, *arguments: str) -> list[dict]:
    command = [binary, "--catalog", str(catalog), "--json", *arguments]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    return [json.loads(line) for line in output.split("\n") if line]


def corpus_names(binary: str, corpus: Path, folder: Path) -> list[str]:
    names: set[str] = set()
    files = [path for part in ("ead", "sheets", "columns", "vra4") for path in sorted((corpus / part).iterdir())]
    for number, path in enumerate(files):
        catalog = folder / f"{number}.db"
        run(binary, catalog, "import", str(path))
        for record in run(binary, catalog, "export", "jsonl"):
            names.update(value["text"] for value in record["values"] if value["field"] in NAME_FIELDS)
    return sorted(name for name in names if name and not re.search(r"[|;\n]", name))


def plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.lower())
    return "".join(c for c in decomposed if unicodedata.category(c)[0] not in "PCM")


def fingerprint(text: str) -> str:
    return " ".join(sorted(set(plain(text).split())))


def two_gram_fingerprint(text: str) -> str:
    letters = "".join(plain(text).split())
    return "".join(sorted({letters[i : i + 2] for i in range(len(letters) - 1)}))


def pairs_in(clusters: Iterable[list[str]]) -> Pairs:
    return {pair for cluster in clusters for pair in itertools.combinations(sorted(cluster), 2)}


def key_collisions(names: list[str], key: Callable[[str], str]) -> Pairs:
    clusters = defaultdict(list)
    for name in names:
        clusters[key(name)].append(name)
    return pairs_in(clusters.values())


def vracat_clusters(binary: str, names: list[str], catalog: Path) -> tuple[Pairs, float]:
    sheet = catalog.with_suffix(".csv")
    with sheet.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("id", "creator"), *enumerate(names)])
    run(binary, catalog, "import", str(sheet))
    start = time.perf_counter()
    clusters = run(binary, catalog, "vocab", "clusters", "creator")
    seconds = time.perf_counter() - start
    return pairs_in([member["text"] for member in cluster["members"]] for cluster in clusters), seconds


def recombined_names(names: list[str], count: int) -> list[str]:
    words = sorted({word for name in names for word in re.findall(r"[A-Z][a-z]{2,}", name)})
    generator = random.Random(1)
    made: set[str] = set()
    while len(made) < count:
        made.add(generator.choice(["{}, {}", "{} {}"]).format(*generator.sample(words, 2)))
    return sorted(made)


def digest(pair: tuple[str, str]) -> str:
    return hashlib.sha256("\n".join(pair).encode()).hexdigest()[:12]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--list", action="store_true")
    arguments = parser.parse_args()
    labels = Path(__file__).with_name("clusters-different.tsv").read_text().splitlines()
    different = {line.split("\t")[0] for line in labels}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        names = corpus_names(arguments.binary, arguments.corpus, folder)
        methods = {
            "fingerprint": key_collisions(names, fingerprint),
            "2-gram": key_collisions(names, two_gram_fingerprint),
            "vracat": vracat_clusters(arguments.binary, names, folder / "names.db")[0],
        }
        proposed = set().union(*methods.values())
        print(f"{len(names)} names; {sum(digest(pair) not in different for pair in proposed)} right pairs in all")
        for method, pairs in methods.items():
            wrong = sum(digest(pair) in different for pair in pairs)
            print(f"{method}: {len(pairs) - wrong} right, {wrong} wrong")
        if arguments.list:
            for pair in sorted(proposed):
                found_by = "".join(method[0] for method, pairs in methods.items() if pair in pairs)
                print(digest(pair), found_by, *pair, sep="\t")
        for count in (10_000, 100_000):
            made = recombined_names(names, count)
            seconds = vracat_clusters(arguments.binary, made, folder / f"made-{count}.db")[1]
            start = time.perf_counter()
            key_collisions(made, fingerprint)
            print(
                f"{count} names: {seconds:.2f} s, {seconds / (time.perf_counter() - start):.1f} times the fingerprint"
            )


if __name__ == "__main__":
    main()
