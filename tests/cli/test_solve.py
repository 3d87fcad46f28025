import csv
import json
import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import setpack
from setpack.cli.commands.solve import _parse_options
from setpack.cli.summary import summary
from setpack.examples import energy
from tests.oracles import random_auction

BIDS = 'bidder,price,items\nP,28,A\nQ,20,B\nR,32,"A,B"\nS,14,A\nT,12,B\n'
NAMES = ["=1+1", "[bold]x[/bold]", "\x1b[31mred", "a\u202eb", "Zoë 東京"]
COMMAND = [sys.executable, "-m", "setpack", "solve"]


@pytest.fixture(autouse=True)
def files(cli):
    Path("bids.csv").write_text(BIDS)
    odd = setpack.Instance.from_bundles([1] * 5, [[item] for item in range(5)], bidders=NAMES, item_names=NAMES)
    setpack.write(odd, "odd.json")


def test_winners_are_shown_by_name_with_what_they_pay(cli):
    status, out, err = cli("solve", "bids.csv", "--payments", "core")
    lines = [line.split() for line in out.splitlines()]
    assert status == 0
    assert ["P", "1", "28", "17", "A"] in lines
    assert ["Q", "2", "20", "15", "B"] in lines
    assert "Revenue   32 with core payments\nStatus    optimal" in out
    assert "\r" not in err


def test_json_is_one_object_with_null_for_what_does_not_apply(cli):
    plain, paid = (json.loads(cli("solve", "bids.csv", "--json", *more).out) for more in ([], ["--payments", "vcg"]))
    assert {"status", "stop_reason", "objective", "bound", "gap", "nodes", "cuts", "iterations", "seconds"} < set(plain)
    assert (plain["winners"], plain["payments"], paid["payments"]) == ([1, 2], None, {"P": 14, "Q": 12})


def test_an_unproved_answer_says_so_and_gives_no_payment(cli):
    setpack.write(energy(), "c.json")
    arguments = ("solve", "c.json", "--method", "lp", "--payments", "vcg")
    status, out, _ = cli(*arguments, "-o", "out.csv")
    assert (status, "NOT proved" in out, "Payments  none given" in out, "Pays" in out) == (0, True, True, False)
    assert "payment" not in Path("out.csv").read_text()
    result = json.loads(cli(*arguments, "--json").out)
    assert (result["payments"], result["revenue"]) == (None, None)
    assert "not proved" in result["payments_withheld"]


def test_names_stay_text_on_screen_and_in_files(cli):
    out = cli("solve", "odd.json", "-o", "out.csv").out
    assert all(name in out for name in ("=1+1", "[bold]x[/bold]", "\\x1b[31mred", "a\\u202eb", "Zoë 東京"))
    assert "\x1b" not in out
    first = next(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines()))
    assert (first["bidder"], first["items"]) == ("'=1+1", "'=1+1")
    assert cli("solve", "odd.json", "--json").out.isascii()
    assert "\x1b" not in cli("solve", "\x1b[2Jabsent.csv").err


def test_a_long_list_of_winners_is_cut_short_unless_all_are_asked_for():
    instance = setpack.Instance.from_bundles([1] * 20_000, [[item] for item in range(20_000)], 30_000)
    facts = {"method": "auto", "status": "optimal", "stop_reason": "proved", "objective": 2e4, "bound": 2e4}
    result = setpack.Result(instance=instance, winner_positions=tuple(range(20_000)), seconds=1, **facts)
    short = "\n".join(summary(result))
    assert len(short) < 5000
    assert "19,970 more winning bids" in short
    assert "9,980 more" in short
    assert len(list(summary(result, everything=True))) > 20_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv: cannot be read"),
        ("bids.csv --method higs", "did you mean 'highs'"),
        ("bids.csv --payments vgc", "did you mean 'vcg'"),
        ("bids.csv --time-limit nan", "time limit"),
        ("bids.csv --threads 0", "threads"),
        ("bids.csv --option k", "KEY=VALUE"),
        ("bids.csv --method branch-and-cut --option cut=all", "did you mean 'cuts'"),
        ("absent.csv -o bids.csv/out.csv", "cannot be written"),
        ("bids.csv -o out.pdf", ".csv or .json"),
        ("bids.csv -o .", "is a folder"),
        ("bids.csv -o ./bids.csv", "would overwrite"),
        ("bids.csv -o link.csv", "would overwrite"),
        ("odd.json --reserves bids.csv -o bids.csv", "would overwrite"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(cli, arguments, message):
    Path("link.csv").symlink_to("bids.csv")
    status, out, err = cli("solve", *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert Path("bids.csv").read_text() == BIDS


def test_option_values_get_their_natural_types():
    given = ["k=3", "cuts=top-k", "step=1e-3", "on=True", "settings.limits/gap=0.5", "settings.a.b=false"]
    expected = {"k": 3, "cuts": "top-k", "step": 0.001, "on": True, "settings": {"limits/gap": 0.5, "a.b": False}}
    assert _parse_options(given) == expected


def test_version(cli):
    assert cli("--version") == (0, f"setpack {setpack.__version__}\n", "")


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_answer(cli):
    setpack.write(random_auction(0, 1500, 500, "decimal", bundle=8), "hard.json")
    screen, terminal = pty.openpty()
    arguments = [*COMMAND, "hard.json", "--json", "--payments", "vcg", "--time-limit", "300", "-o", "out.json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while not (b"gap" in shown and b"value 0 " not in shown.rpartition(b"\r")[2]):
            assert select.select([screen], [], [], 200)[0]
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert (process.returncode, result["stop_reason"], result["payments"]) == (0, "interrupted", None)
    assert 0 < result["objective"] < result["bound"]
    assert cli("verify", "hard.json", "out.json").status == 0


def test_an_ascii_terminal_and_a_closed_pipe_give_no_traceback_and_lose_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    arguments = [*COMMAND, "odd.json", "-o", "out.json"]
    done = subprocess.run(arguments, stdout=writer, stderr=subprocess.PIPE, env=environment, check=False)
    os.close(writer)
    assert done.returncode == 1
    assert b"Error" not in done.stderr
    assert json.loads(Path("out.json").read_text())["objective"] == 5


def test_starting_up_loads_no_heavy_library():
    heavy = "{'numba', 'pandas', 'pulp', 'pydantic', 'rich', 'scipy'}"
    modules = "setpack.cli.main, setpack.cli.commands.solve, setpack.cli.commands.verify"
    code = f"import sys, {modules}; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
