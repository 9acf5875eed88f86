"""MkDocs hooks. The pages link to each other as files of the repository, which the site mirrors.

The README is its first page, and whatever a page links to outside docs/ is taken in.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"(?<=\]\()(?!\w+:|#)[^)#\s]+")


def place_in_site(path):
    return (
        "index.md" if path == ROOT / "README.md" else path.relative_to(ROOT).as_posix().removeprefix("docs/")
    )


def linked_from(page):
    return [(page.parent / link).resolve() for link in LINK.findall(page.read_text("utf-8"))]


def on_files(files, config):
    waiting, seen = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")], set()
    while waiting:
        path = waiting.pop()
        if path in seen or not path.is_file():  # MkDocs reports the link to a missing file
            continue
        seen.add(path)
        if not path.is_relative_to(ROOT / "docs"):
            files.append(File.generated(config, place_in_site(path), abs_src_path=str(path)))
        if path.suffix == ".md":
            waiting += linked_from(path)
    return files


def on_page_markdown(markdown, page, **_):
    source, here = Path(page.file.abs_src_path).parent, posixpath.dirname(page.file.src_uri) or "."
    return LINK.sub(
        lambda link: posixpath.relpath(place_in_site((source / link[0]).resolve()), here), markdown
    )
