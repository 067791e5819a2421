"""The docs' examples run, and their links lead somewhere.

Each page runs in an empty folder, in order. A block with a title is written to that file, or added
to the "top of" or "end of" it. A `python` block is executed, and each `drivetune` line of an `sh`
block must succeed.
"""

import re
import shlex
from pathlib import Path

import pytest

import drivetune
from drivetune.cli.main import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.M | re.S)


def text_of(page):
    return page.read_text(encoding="utf-8")


def steps_of(page):
    for language, title, body in BLOCK.findall(text_of(page)):
        if title or language == "python":
            yield title or language, body
        elif language == "sh":
            lines = body.replace("\\\n", " ").splitlines()
            yield from (("sh", line) for line in lines if line.startswith("drivetune "))


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps_of(page))], ids=name_of)
def test_the_examples_run(page, cli):
    names = {}
    for kind, body in steps_of(page):
        if kind == "sh":
            outcome = cli(*shlex.split(body, comments=True)[1:])
            assert outcome.code == 0, f"{body}\n{outcome.err}"
        elif kind == "python":
            exec(body, names)
        elif kind.startswith(("top of ", "end of ")):
            file = Path(kind.split()[-1])
            parts = [body, text_of(file)] if kind.startswith("top") else [text_of(file), body]
            file.write_text("\n".join(parts), encoding="utf-8")
        else:
            Path(kind).parent.mkdir(parents=True, exist_ok=True)
            Path(kind).write_text(body, encoding="utf-8")


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            file = page.parent / target if target else page
            headings = re.findall(r"^#+ (.+)$", text_of(file), re.M) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", words).lower().replace(" ", "-") for words in headings]
            if not file.exists() or (anchor and anchor not in slugs):
                broken.append(f"{name_of(page)}: {target}#{anchor}")
    assert broken == []


def test_the_readme_leads_to_every_page_and_names_every_command():
    readme = text_of(PAGES[0])
    assert [name_of(page) for page in PAGES[1:] if f"({name_of(page)})" not in readme] == []
    assert [c.name for c in app.registered_commands if f"`{c.name}" not in readme] == []


def test_the_python_page_names_the_whole_public_interface():
    page = text_of(ROOT / "docs/python.md")
    public = [*drivetune.__all__, *(n for n in vars(drivetune.Result) if not n.startswith("_"))]
    assert [name for name in public if f"`{name}" not in page] == []
