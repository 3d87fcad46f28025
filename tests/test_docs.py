"""Runs the examples of the README and the manual, page by page, as a reader would."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.workflow.project import copy_repository

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
ENVIRONMENT = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "SETPACK_MIRROR": ""}


def run(command, folder, **settings):
    done = subprocess.run(command, cwd=folder, env=os.environ | ENVIRONMENT | settings, capture_output=True, text=True)
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@pytest.fixture
def clone(tmp_path):
    """A copy of the repository that is already set up, with a suite and a test run cut down to seconds."""
    folder = copy_repository(tmp_path / "clone")
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    (folder / ".venv").mkdir()
    (folder / ".venv/bin").symlink_to(Path(sys.executable).parent)
    (folder / ".venv/.installed").touch()
    (folder / "config.yaml").write_text("suite: none\ninstances: [energy]\nmethods: [auto]\n")
    (folder / "tests").mkdir()
    (folder / "tests/test_one.py").write_text("import setpack\n\ndef test_import():\n    assert setpack.solve\n")
    return folder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, request):
    folder, printed = tmp_path / "reader", ""
    folder.mkdir()
    for language, remarks, code in BLOCK.findall(page.read_text()):
        if title := re.search(r'title="(.+?)"', remarks):
            (folder / title[1]).write_text(code)
        elif language == "python":
            printed = run([sys.executable, "-c", code], folder)
        elif language == "sh" and "cluster" not in remarks:
            printed = run(["bash", "-ec", code], request.getfixturevalue("clone") if "clone" in remarks else folder)
        elif "printed" in remarks:
            assert code in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
