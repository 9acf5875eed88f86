"""Fetch the public files of sources.toml, each from one commit and checked against its checksum."""

import argparse
import gzip
import hashlib
import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import pooch
from requests import RequestException

HERE = Path(__file__).resolve().parent


def checksum(path):
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch(url, sha256, target):
    """Whether the file was new. It takes its place only when whole, and never that of another."""
    if target.exists():
        if checksum(target) != sha256:
            raise ValueError(f"{target} is not the published file. Move it away, and try again.")
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        download = Path(pooch.retrieve(url, f"sha256:{sha256}", target.name, folder))
        if target.suffix == ".gz":
            download.write_bytes(gzip.compress(download.read_bytes(), mtime=0))
        download.replace(target)
    return True


def fetch_all(sources, server, folder):
    """The names of the files that could not be had. One failure does not stop the rest."""
    failed = []
    for source in tomllib.loads(sources.read_text("utf-8"))["source"]:
        for file in source["file"]:
            url = "/".join([server.rstrip("/"), source["repository"], source["commit"], file["path"]])
            try:
                new = fetch(url, file["sha256"], folder / file["name"])
            except (RequestException, OSError, EOFError, ValueError) as error:
                print(f"{file['name']}: {error}", file=sys.stderr)
                failed.append(file["name"])
            else:
                print(f"{file['name']}: {'fetched' if new else 'already here'}")
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--to", type=Path, default=os.environ.get("MESA_EVAC_DATA", HERE), help="the folder")
    parser.add_argument("--server", default="https://raw.githubusercontent.com", help="or a mirror of it")
    parser.add_argument("--sources", type=Path, default=HERE / "sources.toml", help="another list of files")
    options = parser.parse_args()
    pooch.get_logger().setLevel("WARNING")
    options.to.mkdir(parents=True, exist_ok=True)
    if not (options.to / "university.toml").exists():
        shutil.copy(HERE / "university.toml", options.to)
    if failed := fetch_all(options.sources, options.server, options.to):
        sys.exit(f"Not fetched: {', '.join(failed)}")
    print(f"The data are in {options.to}")


if __name__ == "__main__":
    main()
