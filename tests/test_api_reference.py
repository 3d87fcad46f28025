"""docs/api.md is made from the docstrings."""

import re
from pathlib import Path

import setpack
from scripts.api_reference import MODULES, page

ROOT = Path(__file__).parent.parent
SAVED = (ROOT / "docs/api.md").read_text(encoding="utf-8")


def test_the_page_is_up_to_date():
    assert page() == SAVED, "docs/api.md is out of date: run `make api`, and commit it"


def test_it_has_all_that_setpack_exports_and_all_that_the_manual_imports():
    manual = "".join(path.read_text() for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert set(re.findall(r"^from (setpack[\w.]*) import", manual, re.MULTILINE)) <= set(MODULES)
    assert set(setpack.__all__) <= set(re.findall(r"^### .*`(\w+)`", SAVED, re.MULTILINE))
