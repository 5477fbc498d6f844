"""Builds the manual as a website in site/, with Zensical. A broken link fails the build.

    python tools/manual.py

The pages link to files outside docs/, as plain Markdown can. So they are first gathered in one folder.
"""

import posixpath
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = ROOT / "build" / "manual"  # the docs_dir of mkdocs.yml
AT_THE_TOP = {"README.md": "index.md", "CHANGELOG.md": "changelog.md"}
SHOWN_AS_CODE = ("examples/*.*", "LICENSE*", "CITATION.cff", "src/thermcond/_export/templates/thermcond.h")
LANGUAGES = {".py": "python", ".mo": "modelica", ".h": "c", ".cff": "yaml"}


def in_site(path: str) -> str:
    """From a path in the project."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    return AT_THE_TOP.get(path) or f"files/{posixpath.basename(path).replace('.', '-')}.md"


def with_links_in_site(page: Path) -> str:
    folder = page.parent.relative_to(ROOT).as_posix()
    links = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")
    return links.sub(lambda link: in_site(posixpath.normpath(f"{folder}/{link[0]}")), page.read_text("utf-8"))


def gather() -> None:
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs" / "figures", PAGES / "figures")
    (PAGES / "files").mkdir()
    for page in (*(ROOT / name for name in AT_THE_TOP), *ROOT.glob("docs/*.md")):
        (PAGES / in_site(page.relative_to(ROOT).as_posix())).write_text(with_links_in_site(page), "utf-8")
    for path in (path for pattern in SHOWN_AS_CODE for path in ROOT.glob(pattern)):
        text = f"# {path.name}\n\n````{LANGUAGES.get(path.suffix, 'text')}\n{path.read_text('utf-8')}````\n"
        (PAGES / in_site(path.name)).write_text(text, "utf-8")


if __name__ == "__main__":
    gather()
    raise SystemExit(subprocess.call([sys.executable, "-m", "zensical", "build", "--clean", "--strict"], cwd=ROOT))
