"""The manual runs as written, and its links, paths, names and tables are current."""

import re
import runpy
import shlex
import subprocess
import sys
from functools import reduce
from pathlib import Path

import attrs
import pytest

import bp
from experiments.cli import main
from tests.cases import PUBLISHED, SYNTHETIC

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FOLDERS = r"instances|pricing|masters|bp|experiments|tests|docs|notebooks|records|\.ci|\.github"


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def samples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [(kind, code) for kind, code in blocks if kind in ("python", "sh", "toml")]


@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=name_of)
def test_samples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, code in samples(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        elif kind == "toml":
            Path(code.split()[1]).write_text(code)
        else:
            for command, *arguments in (shlex.split(line, True) for line in code.splitlines()):
                assert command == "bp"
                assert main(arguments) == 0, arguments


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_paths_that_a_page_names_exist(page):
    paths = re.findall(rf"(?<![\w/.-])(?:{FOLDERS})/[\w./-]*", page.read_text("utf-8"))
    assert [path for path in paths if not (ROOT / path.rstrip(".")).exists()] == []


@pytest.mark.parametrize("page", [page for page in PAGES if page.name != "api.md"], ids=name_of)
def test_the_names_that_a_page_spells_under_bp_are_public(page):
    for name in set(re.findall(r"`bp\.([\w.]+)", prose(page))) - {"NAME", "__version__"}:
        parts = name.split(".")
        assert parts[0] in (*bp.__all__, "plots"), name
        reduce(getattr, parts, bp)


def table_rows(name):
    """The cells of each row that begins with a name in code."""
    rows = re.findall(r"^\| `([\w-]+)` \|(.*)\|$", prose(ROOT / "docs" / name), re.MULTILINE)
    return [(first, *map(str.strip, rest.split("|"))) for first, rest in rows]


def test_each_setting_is_listed_once_with_its_default():
    def written(value):
        if value is None or isinstance(value, bool):
            return {None: "none", True: "on", False: "off"}[value]
        return f"`{value}`" if isinstance(value, str) else f"{value:,g}"

    defaults = [(field.name, written(field.default)) for field in attrs.fields(bp.Settings)]
    assert sorted(row[:2] for row in table_rows("settings.md")) == sorted(defaults)


def test_the_examples_are_listed_with_their_sizes_and_optima():
    optima = SYNTHETIC | {row["instance"]: float(row["objective"]) for row in PUBLISHED}
    listed = {row[0]: row[2:] for row in table_rows("instances.md") if row[0] in optima}
    assert listed.keys() >= SYNTHETIC.keys()
    for name, (customers, optimum) in listed.items():
        assert int(customers) == len(bp.example(name).customers), name
        assert float(optimum) == round(optima[name], 3), name


def test_the_citation_has_the_current_version():
    assert f"\nversion: {bp.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_api_reference_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "api.py"))
    assert script["PAGE"].read_text("utf-8") == script["reference"](), "run make docs"


def test_the_package_runs_as_a_module_and_knows_its_version():
    said = subprocess.run([sys.executable, "-m", "bp", "--version"], capture_output=True, text=True)
    assert said.stdout.split() == ["bp", bp.__version__]


def test_the_api_reference_lists_parameters():
    def function(first, *rest):
        """Does it.

        Parameters
        ----------
        first, *rest
            What to do
            it to.
        """

    entry = runpy.run_path(str(ROOT / "docs" / "api.py"))["_entry"]
    expected = ["Does it.\n", "Parameters:\n", "- `first`, `*rest`: What to do it to.\n"]
    assert list(entry("function", function))[1:] == expected
    members = list(entry("Thing", type("Thing", (), {"do": function})))
    assert members == ["- `do(first, *rest)`: Does it.\n  - `first`, `*rest`: What to do it to.\n"]
