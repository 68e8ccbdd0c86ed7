"""Times and scores `vracat trace` on altered copies, beside OpenCV's SIFT and in ever larger catalogs.

    python benches/pictures.py BINARY SCORER CORPUS [--sizes 1000 10000 100000]

SCORER is the script that alters the corpus's pictures. Needs numpy, pillow and opencv-python-headless.
"""

import argparse
import json
import os
import random
import runpy
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

FEATURE_BYTES = 14
INGESTED_SCANS = 1000

# A copy, with the name of its scan, or None if that is not in the catalog.
Query = tuple[Path, str | None]


class Catalog:
    def __init__(self, binary: Path, folder: Path) -> None:
        self.command = [str(binary), "--catalog", str(folder / "catalog.db")]
        self.index = folder / "catalog.db.previews/features-1.db"
        self.names: dict[str, str] = {}
        self.peak_kilobytes = 0

    def run(self, *arguments: object) -> list[dict]:
        command = [*self.command, *map(str, arguments), "--json"]
        output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        return [json.loads(line) for line in output.splitlines()]

    def ingest(self, paths: list[Path]) -> None:
        self.run("ingest", *paths)
        records = self.run("export", "jsonl")
        self.names = {record["id"]: Path(record["file"]["path"]).name for record in records if record["file"]}

    def trace(self, copy: Path) -> str | None:
        command = [*self.command, "trace", str(copy), "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            first_line = process.stdout.readline() if process.stdout else b""
            # A child's ru_maxrss starts at its parent's, so this is an upper bound.
            self.peak_kilobytes = max(self.peak_kilobytes, os.wait4(process.pid, 0)[2].ru_maxrss)
        return self.names[json.loads(first_line)["id"]] if first_line else None


def opencv_tracer(scans: list[Path]) -> Callable[[Path], str | None]:
    """RootSIFT with a k-d forest, the ratio test and RANSAC. The copy is also tried mirrored and inverted."""
    sift = cv2.SIFT.create(nfeatures=1000)

    def load(path: Path) -> np.ndarray:
        picture = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        scale = min(1, 800 / max(picture.shape))
        return cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)

    def features(picture: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points, descriptors = sift.detectAndCompute(picture, None)
        if descriptors is None:
            return np.zeros((0, 2), "f4"), np.zeros((0, 128), "f4")
        return cv2.KeyPoint_convert(points), np.sqrt(descriptors / (descriptors.sum(axis=1, keepdims=True) + 1e-6))

    stored = [features(load(scan)) for scan in scans]
    scan_of_feature = np.repeat(np.arange(len(scans)), [len(points) for points, _ in stored])
    all_points = np.concatenate([points for points, _ in stored])
    all_descriptors = np.concatenate([descriptors for _, descriptors in stored])
    forest = cv2.flann.Index(all_descriptors, {"algorithm": 1, "trees": 4})

    def trace(copy: Path) -> str | None:
        picture = load(copy)
        best: tuple[int, str | None] = (14, None)
        for variant in (picture, cv2.flip(picture, 1), 255 - picture):
            points, descriptors = features(variant)
            if len(points) < 4:
                continue
            nearest, squared = forest.knnSearch(descriptors, 2, params={"checks": 64})
            is_distinct = squared[:, 0] < 0.8**2 * squared[:, 1]
            points, nearest = points[is_distinct], nearest[is_distinct, 0]
            for scan in np.argsort(-np.bincount(scan_of_feature[nearest], minlength=1))[:3]:
                is_of_scan = scan_of_feature[nearest] == scan
                if is_of_scan.sum() > best[0]:
                    _, inliers = cv2.findHomography(points[is_of_scan], all_points[nearest[is_of_scan]], cv2.RANSAC, 4)
                    if inliers is not None and inliers.sum() > best[0]:
                        best = (int(inliers.sum()), scans[scan].name)
        return best[1]

    return trace


def warped_distractors(sources: list[Path], count: int, folder: Path) -> list[Path]:
    """Turned and rippled parts of pictures that no query shows."""
    rng = random.Random(1)
    pictures = [cv2.imread(str(source), cv2.IMREAD_GRAYSCALE) for source in sources]
    rows, columns = np.mgrid[-240:240, -320:320].astype("f4")
    paths = []
    for number in range(count):
        picture = pictures[number % len(pictures)]
        height, width = picture.shape
        angle, step = rng.uniform(0, 6.28), rng.uniform(0.4, 1) * width / 640
        u = columns * rng.uniform(0.7, 1.4) + 14 * np.sin(rows / rng.uniform(15, 50))
        v = rows + 14 * np.sin(columns / rng.uniform(15, 50))
        x = (u * np.cos(angle) - v * np.sin(angle)) * step + width * rng.uniform(0.3, 0.7)
        y = (u * np.sin(angle) + v * np.cos(angle)) * step + height * rng.uniform(0.3, 0.7)
        warped = cv2.remap(picture, x.astype("f4"), y.astype("f4"), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        paths.append(folder / f"distractor{number}x.jpg")
        cv2.imwrite(str(paths[-1]), warped)
    return paths


def add_mixed_pages(index: Path, first_distractor: int, total: int) -> None:
    """Adds pages to the index alone: random draws from the distractors' features, with one bit in 16 inverted."""
    rng = np.random.default_rng(total)
    database = sqlite3.connect(index)
    query = "SELECT features FROM page WHERE number >= ? AND number < ?"
    pages = [row[0] for row in database.execute(query, (first_distractor, INGESTED_SCANS))]
    pool = np.frombuffer(b"".join(pages), "u1").reshape(-1, FEATURE_BYTES)
    (count,) = database.execute("SELECT count(*) FROM page").fetchone()
    for number in range(count, total):
        features = pool[rng.integers(len(pool), size=len(pool) // len(pages))]
        features[:, :8] ^= np.bitwise_and.reduce(rng.integers(256, size=(4, len(features), 8), dtype="u1"))
        database.execute("INSERT INTO page VALUES (?, ?, 0, ?)", (number, f"{number:064}", features.tobytes()))
    database.commit()
    database.close()


def measure(label: str, trace: Callable[[Path], str | None], queries: list[Query]) -> None:
    traced = wrong = 0
    seconds = []
    for copy, expected in queries:
        start = time.perf_counter()
        found = trace(copy)
        seconds.append(time.perf_counter() - start)
        traced += expected is not None and found == expected
        wrong += found not in (None, expected)
    known = sum(expected is not None for _, expected in queries)
    median, slow = np.percentile(seconds, [50, 95])
    print(f"{label}: {traced} of {known} traced, {wrong} of {len(queries)} wrong, ", end="")
    print(f"{median:.2f} s (95th percentile {slow:.2f} s)", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("binary", "scorer", "corpus"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--sizes", type=int, nargs="*", default=[1000, 10_000, 100_000])
    parser.add_argument("--each", type=int, default=16, help="how many pictures to alter")
    options = parser.parse_args()
    scorer = runpy.run_path(str(options.scorer))
    known, strangers = scorer["split"](options.corpus.resolve())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        queries: list[Query] = [(copy, scan.name) for scan, _, copy in scorer["copies"](known, options.each, folder)]
        queries += [(copy, None) for _, _, copy in scorer["copies"](strangers[::2], options.each // 2, folder)]
        catalog = Catalog(options.binary.resolve(), folder)
        catalog.ingest(known)
        measure(f"vracat, {len(known)} scans", catalog.trace, queries)
        photographs = [path for path in strangers[1::2] if not path.name.startswith("form")]
        distractors = warped_distractors(photographs, INGESTED_SCANS - len(known) + len(options.sizes), folder)
        catalog.ingest(distractors[len(options.sizes) :])
        for size, last_scan in zip(options.sizes, distractors, strict=False):
            add_mixed_pages(catalog.index, len(known), size)
            # Recording one more scan indexes the pages that were added.
            catalog.ingest([last_scan])
            measure(f"vracat, {size} scans", catalog.trace, queries)
            page_kilobytes = catalog.index.stat().st_size / size / 1000
            print(f"  {page_kilobytes:.1f} KB a page, at most {catalog.peak_kilobytes // 1000} MB of memory")
        measure(f"OpenCV, {len(known)} scans", opencv_tracer(known), queries)


if __name__ == "__main__":
    main()
