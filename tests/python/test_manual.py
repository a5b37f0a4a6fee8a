"""Every code block of the manual runs, here or in Octave's tests or in .ci/run; and every link leads somewhere."""

import contextlib
import re
import runpy

import pytest
from support import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return BLOCK.sub("", page.read_text())


@each_page
def test_each_block_runs_somewhere(page, tmp_path):
    assert not re.search(r"```|\n\n {4}", prose(page))
    made_in_ci = " ".join(re.findall(r"^make .*", (ROOT / ".ci" / "run").read_text(), re.MULTILINE)).split()
    variables = {}
    before = None
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            with contextlib.chdir(tmp_path):
                exec(compile(code, page.name, "exec"), variables)  # noqa: S102
        elif language == "sh":
            for line in code.splitlines():
                command, target = line.partition("#")[0].split()
                assert command == "make" and target in made_in_ci
        else:
            assert language == "matlab" or (language, before) == ("text", "matlab")
        before = language


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    for link in re.findall(r"\]\(([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_the_contents_have_each_pages_question_and_no_picture_is_unused():
    for page in PAGES[1:]:
        question = page.read_text().partition("\n")[0].removeprefix("# ")
        assert question.endswith("?") and f"[{question}](docs/{page.name})" in README.read_text()
    manual = "".join(map(prose, PAGES))
    assert [file.name for file in (ROOT / "docs" / "pictures").iterdir() if f"/{file.name})" not in manual] == []


def test_the_example_on_scikit_image(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("BACKRAY_PICTURES", str(tmp_path))
    runpy.run_path(ROOT / "examples" / "scikit_image_pair.py", run_name="__main__")
    said = capsys.readouterr().out
    limit, plain, shifted = map(float, re.findall(r"error ([\d.]+)", said))
    assert "The plain iteration diverges" in said and (tmp_path / "scikit_image_pair.png").exists()
    assert shifted == pytest.approx(limit, 0.05) and plain > 4 * limit
