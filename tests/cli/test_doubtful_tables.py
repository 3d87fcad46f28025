"""Tables that could be misread get a warning or a refusal, never a silent guess."""

import json
from pathlib import Path

import openpyxl
import pytest

import setpack


def solved(cli, text, *flags):
    Path("bids.csv").write_text(text)
    return cli("solve", "bids.csv", "--json", *flags)


def test_an_unknown_column_of_bidders_is_named_with_its_flag(cli):
    table = "Concessionária;Valor;Lotes\nP;10;A\nP;9;A\nQ;5;A\n"
    outcome = solved(cli, table, "--payments", "vcg")
    assert "'Concessionária'" in outcome.err
    assert "--bidder-column" in outcome.err
    outcome = solved(cli, table, "--payments", "vcg", "--bidder-column", "Concessionária")
    assert (outcome.err, json.loads(outcome.out)["payments"]) == ("", {"P": 5})


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("bidder,valor,valor total,items\nP,1,2,A\n", "prices come from 'valor total', and these columns are ignored"),
        ("bidder,price,item 1,item 2,note\nP,1,A,B,late\nQ,2,B,,\n", "ignored: 'note'"),
        ("bidder,price,A,B,Approved\nP,10,1,0,yes\nQ,8,0,1,yes\n", "'Approved' is read as an item"),
        ("bidder,price,items\n", "no bids"),
    ],
)
def test_a_doubt_is_a_warning_on_the_console_and_in_python(cli, table, warning):
    outcome = solved(cli, table)
    assert outcome.status == 0
    assert outcome.err.startswith("setpack: warning: ")
    with pytest.warns(setpack.InputWarning, match=warning):
        setpack.read("bids.csv")


@pytest.mark.parametrize(
    ("one", "other", "both", "advice"),
    [
        ("Lote 1", "Lote 2", "Lotes 1 e 2", "write each"),
        ("Lot 1", "Lot 2", "Lots 1, 2", "write each"),
        ("Item 1", "Item 2", "Itens 1, 2", "write each"),
        ("1", "3", "1-3", "write each"),
        ("Lot 1", "Lot 3", "Lot 1 to Lot 3", "write each"),
        ("1", "2", "1.2", "write each"),
        ("Lote 1", "Lote 2", "Lote 1 e Lote 2", "--item-separator ' e '"),
        ("A", "B", "A and B", "--item-separator ' and '"),
    ],
)
def test_a_bundle_in_shorthand_is_not_taken_for_a_new_item(cli, one, other, both, advice):
    table = f'bidder,price,items\nP,1,{one}\nQ,1,{other}\nR,5,"{both}"\nS,1,X;Y\n'
    outcome = solved(cli, table)
    assert outcome.status == 2
    assert "line 4" in outcome.err
    assert advice in outcome.err
    assert solved(cli, table, "--item-separator", ";").status == 0


def test_names_like_shorthand_survive_being_written(tmp_path):
    auction = setpack.from_bids([("P", 1, ["1"]), ("Q", 1, ["3"]), ("R", 1, ["1-3"]), ("#4 Ltd", 1, ["x"])])
    setpack.write(auction, tmp_path / "bids.csv")
    assert setpack.solve(setpack.read(tmp_path / "bids.csv")).objective == 4


def test_a_bidder_may_begin_with_a_hash_and_a_comment_may_hold_commas(cli):
    outcome = solved(cli, "bidder,price,items\n# checked, 2, times\n#1 Logistics,100,A\nQ,50,A\n")
    assert json.loads(outcome.out)["allocation"][0]["bidder"] == "#1 Logistics"


def test_a_reserve_that_may_be_thousands_needs_the_decimal_mark(cli):
    table = "licitante;valor;lotes\nP;R$ 700,50;A\n"
    assert "--decimal" in solved(cli, table, "--reserve", "A=1.000").err
    assert json.loads(solved(cli, table, "--reserve", "A=1.000", "--decimal", "comma").out)["winners"] == []


def test_a_floor_price_is_a_reserve(cli):
    assert json.loads(solved(cli, "bidder,price,items,Floor price\nP,10,A,12\n").out)["winners"] == []


def test_a_column_of_mixed_currencies_is_refused(cli):
    assert solved(cli, "bidder,price,currency,items\nP,10,USD,A\nQ,11,usd,A\n").err == ""
    assert "line 3: the currency is 'JPY'" in solved(cli, "bidder,price,currency,items\nP,10,USD,A\nQ,11,JPY,A\n").err


def test_a_formula_that_was_never_calculated_is_explained(cli):
    book = openpyxl.Workbook()
    for row in (["bidder", "price", "items"], ["P", "=5*2", "A"]):
        book.active.append(row)
    book.save("bids.xlsx")
    assert "formula" in cli("solve", "bids.xlsx").err


def test_info_shows_the_first_bid_as_it_was_read(cli):
    Path("bids.csv").write_text('bidder,price,items\nP,"1,250.50",Lot 1;Lot 2\n')
    assert "bidder 'P' offers 1250.5 for 'Lot 1', 'Lot 2'" in cli("info", "bids.csv").out


@pytest.mark.parametrize("n_idle_items", [0, 80])
def test_a_matrix_may_have_its_names_on_the_right(cli, n_idle_items):
    idle = "".join(f"0,0,0,idle {number}\n" for number in range(n_idle_items))
    outcome = solved(cli, f"P,Q,R,item\n1,0,1,A\n0,1,1,B\n{idle}28,20,32,price\n")
    assert json.loads(outcome.out)["winners"] == ["P", "Q"]


def test_numbered_items_before_the_price_are_still_a_header(cli):
    assert json.loads(solved(cli, "Bids,,\n1,2,price\n1,0,28\n0,1,20\n1,1,32\n").out)["objective"] == 48
