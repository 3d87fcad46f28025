"""Several files and layouts, from the command line and from Python."""

import hashlib
import json
from pathlib import Path

import pytest

import setpack
from setpack.cli.main import COMMANDS

QUOTES = {"Ash.csv": "item,cost\nSand,14\nLime,9\n", "Elm.csv": "item,cost\nSand,12\nLime,10\n"}
UNKNOWN = "wer,was,zahl,mehr\nP,A,28,3\nQ,B,20,9\nR,A;B,32,4\n"
COLUMNS = {"wer": "bidder", "was": "items", "zahl": "price", "mehr": "ignore"}


@pytest.fixture(autouse=True)
def files(cli):
    for name, text in {**QUOTES, "odd.csv": UNKNOWN}.items():
        Path(name).write_text(text)


def sha256(name):
    return hashlib.sha256(Path(name).read_bytes()).hexdigest()


def test_every_command_that_reads_takes_a_file_for_each_bidder(cli):
    assert cli("solve", *QUOTES, "--buy", "-o", "award.json").status == 0
    award = json.loads(Path("award.json").read_text())
    assert (award["objective"], {row["bidder"] for row in award["allocation"]}) == (21, {"Ash", "Elm"})
    assert award["account"]["files"] == [{"path": name, "sha256": sha256(name)} for name in QUOTES]
    assert cli("verify", *QUOTES, "award.json", "--buy").out.startswith("award.json holds for Ash.csv, Elm.csv")
    assert cli("convert", *QUOTES, "all.json", "--buy").status == 0
    assert json.loads(cli("info", "all.json", "--json").out)["instance_hash"] == award["instance_hash"]
    assert cli("estimate", *QUOTES, "--sell").status == 0


def test_the_record_names_each_file_and_the_layout_with_its_checksum(cli):
    assert cli("info", *QUOTES, "--buy", "--save-layout", "form.yaml").status == 0
    assert cli("solve", *QUOTES, "--buy", "--layout", "form.yaml", "-o", "award.html").status == 0
    page = Path("award.html").read_text()
    assert all(name in page and sha256(name) in page for name in (*QUOTES, "form.yaml"))


def test_a_refused_table_leaves_a_layout_to_correct(cli):
    refused = cli("info", "odd.csv", "--save-layout", "odd.yaml")
    assert refused.status == 2
    assert "the layout so far is in odd.yaml" in refused.err
    text = Path("odd.yaml").read_text()
    assert "# To check: " in text
    for heading, role in COLUMNS.items():
        text = "\n".join(
            f"  {heading}: {role}" if line.startswith(f"  {heading}:") else line for line in text.split("\n")
        )
    Path("odd.yaml").write_text(text)
    assert json.loads(cli("solve", "odd.csv", "--layout", "odd.yaml", "--json").out)["objective"] == 48


def test_python_gets_the_guess_and_saves_a_corrected_one():
    with pytest.warns(setpack.InputWarning, match=r"odd\.csv"):
        layout = setpack.guess_layout("odd.csv")
    assert isinstance(layout, setpack.Layout)
    layout.columns = COLUMNS
    corrected = setpack.read("odd.csv", layout=layout, save_layout="odd.yaml")
    assert any('"zahl": "price"' in use.why for use in corrected.account.used)
    assert setpack.read("odd.csv", layout="odd.yaml").content_hash() == corrected.content_hash()
    setpack.write(corrected, "odd.json")
    with pytest.raises(setpack.InputError, match="only a table has a layout"):
        setpack.guess_layout("odd.json")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("info Ash.csv Elm.csv --buy --save-layout ./Elm.csv", "is being read"),
        ("info Ash.csv --buy --layout form.yaml --save-layout form.yaml", "is being read"),
        ("info --buy --save-layout Ash.csv Elm.csv", "is no .yaml file"),
        ("info bids.json --save-layout new.yaml", "only a table has a layout"),
        ("solve Ash.csv Elm.csv --buy -o Elm.csv", "would overwrite it"),
        ("convert Ash.csv odd.csv Elm.csv --sell", "may be one more file of bids"),
        ("solve Ash.csv ./Ash.csv --buy", "is given twice"),
        ("solve Ash.csv old/Ash.csv --buy", "several are called 'Ash'"),
        ("solve Ash.csv bids.json --buy", "bids.json: only tables can be read with several files"),
        ("solve bids.json --layout form.yaml", "only tables can be read with --layout"),
        ("solve Ash.csv --buy --layout none.yaml", "none.yaml: cannot be read"),
    ],
)
def test_a_slip_is_refused_and_changes_no_file(cli, arguments, message):
    Path("old").mkdir()
    Path("old/Ash.csv").write_text(QUOTES["Elm.csv"])
    Path("form.yaml").write_text("header_rows: [1]\ncolumns: {item: item, cost: price}\n")
    Path("bids.json").write_text('[{"price": 1, "items": ["Sand"]}]')
    before = {path: sha256(path) for path in Path().glob("*.*")}
    outcome = cli(*arguments.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err
    assert {path: sha256(path) for path in Path().glob("*.*")} == before


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)])
def test_help_shows_no_value_after_a_flag_that_takes_none(cli, command):
    shown = cli(*command, "--help").out
    assert "--help" in shown
    assert "<bool>" not in shown
