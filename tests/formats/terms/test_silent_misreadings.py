import io
import math

import openpyxl
import pandas as pd
import pytest

import setpack
from setpack.errors import InputError
from tests.formats.helpers import doubts_of, optimum

BIDS = "supplier,cost,lots\nU,38,A\nV,75,B\n"


def grouped(*groups):
    rows = (f"{'PPQQ'[at]},{2**at},{'ABCD'[at]},{group}\n" for at, group in enumerate(groups))
    return "bidder,price,items,xor group\n" + "".join(rows)


@pytest.mark.parametrize(
    "rule", ["max_amount: 60.000", "max_units: {U: 1.000}", "scenarios: {s: {max_winners: 1.000}}"]
)
def test_a_rule_that_may_be_thousands_needs_a_decimal_point(load, saved, rule):
    rules = saved(rule, "rules.yaml")
    for decimal in (None, "comma"):
        with pytest.raises(InputError, match=r"line 1: .* is ambiguous"):
            load(BIDS, buy=True, rules=rules, decimal=decimal)
    assert not doubts_of(load(BIDS, buy=True, rules=rules, decimal="point"))


def test_rules_in_python_take_percentages_and_may_be_empty(load):
    rules = load(BIDS, buy=True, rules={"max_share": "60%", "scenarios": {"s": {"max_share": {"U": "5 %"}}}}).rules
    assert (rules.max_share, rules.scenario("s").max_share) == (0.6, {"U": 0.05})
    assert not doubts_of(load(BIDS, buy=True, rules={}))


@pytest.mark.parametrize("name", ["Base rules", "base  Rules", ""])
def test_a_scenario_cannot_pass_for_the_base(load, name):
    with pytest.raises(InputError, match="told from the base"):
        setpack.solve(load(BIDS, buy=True, rules={"scenarios": {name: {}}}))


@pytest.mark.parametrize("word", ["N/A", "n/a", "None", "No", "–"])
def test_a_word_for_no_group_makes_none(load, word):
    for group in ("1", "yes"):
        instance = load(grouped(word, word, group, group))
        assert (optimum(instance), doubts_of(instance)) == (11, "")


@pytest.mark.parametrize(
    ("groups", "doubt"),
    [
        (("0", "0", "1", "1"), "'0' is read as an XOR group"),
        (("NA", "NA", "1", "1"), "'NA' is read as an XOR group"),
        (("Alt 1", "alt 1", "Alt 1", "Alt 1"), "spell them alike"),
        (("1;2", "1", "1", "1"), "one group only"),
        (("0", "0", "1", "2"), ""),
        (("Alt 1", "Alt 1", "alt 1", "alt 1"), ""),
    ],
)
def test_doubtful_groups(load, groups, doubt):
    found = doubts_of(load(grouped(*groups)))
    assert doubt in found and bool(found) == bool(doubt)


@pytest.mark.parametrize("missing", [None, math.nan, pd.NA, pd.NaT])
def test_a_missing_value_is_an_empty_cell_in_every_field(missing):
    bids = [("P", 1, ["A"], missing), ("P", 2, ["B"], missing)]
    assert optimum(setpack.from_bids(bids, reserves={"A": missing}, items={"A": missing, "B": 1})) == 3
    good = {"id": "a", "bidder": "P", "price": 1, "items": ["A"]}
    faults = [{key: missing} for key in good] + [{"items": items} for items in (["A", missing], {"A": missing})]
    for fault in faults:
        with pytest.raises(InputError):
            setpack.from_bids([good, good | {"id": "b"} | fault])


@pytest.mark.parametrize(
    ("bids", "items", "doubt"),
    [
        ("cost\nU,A,£38", "quantity,Fallback (total)\nA,10,35", "price of one unit"),
        ("cost\nU,A,£38", "quantity,Reserve (total)\nA,10,50", "price of one unit"),
        ("cost\nU,A,£38", "quantity,Fallback (total)\nA,1,35", ""),
        ("cost\nU,A,£38", "fallback\nA,€40", "'£' in the bids"),
        ("cost (GBP)\nU,A,38", "fallback (EUR)\nA,40", "'€' in items.csv"),
        ("cost,currency\nU,A,38,GBP", "fallback,currency\nA,40,EUR", "'€' in items.csv"),
        ("cost\nU,A,38", "fallback (£000)\nA,40", "in thousands"),
        ("cost\nU,A,£38", "fallback (GBP)\nA,40", ""),
        ("cost\nU,A,$38", "fallback (CAD)\nA,40", ""),
    ],
)
def test_the_items_prices_are_held_against_the_bids(load, saved, bids, items, doubt):
    found = doubts_of(load(f"supplier,lot,{bids}\n", buy=True, items=saved(f"item,{items}\n", "items.csv")))
    assert doubt in found and bool(found) == bool(doubt)


def test_a_reserve_that_replaces_another_is_doubted(load):
    terms = {"buy": True, "items": {"A": {"reserve": 100}, "B": {}}}
    assert "reserve of 100 in --items" in doubts_of(load(BIDS, reserves={"A": 52}, **terms))
    assert not doubts_of(load(BIDS, reserves={"A": 100, "B": 90}, **terms))


@pytest.mark.parametrize(
    ("formats", "is_doubted"),
    [
        (('0" per month"', '0" per year"'), True),
        (('0"k"', "General"), True),
        (('0"k"', '0"k"'), True),
        (('0" per year"', '0"/year"'), False),
        (('0.0,"k"', "General"), False),
        (('#,##0" EUR"', "0.00"), False),
    ],
)
def test_units_in_number_formats(load, formats, is_doubted):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["Supplier", "Lot", "Price"], ["Ash", "A", 120], ["Elm", "A", 950]):
        book.active.append(row)
    book.active["C2"].number_format, book.active["C3"].number_format = formats
    book.save(content)
    assert ("their formats show" in doubts_of(load(content.getvalue(), "bids.xlsx", buy=True))) == is_doubted


def test_a_package_total_and_a_column_of_options_get_their_remedies(load):
    grid = "Supplier,Lot 1,Lot 2,Total\nAsh,10,12,20\nElm,9,14,23\nOak,11,13,24\n"
    assert "package offer" in doubts_of(load(grid, buy=True))
    options = "Supplier,Option,Lots,Price\nAsh,one,A,10\nAsh,two,B,11\n"
    assert "--group-column 'Option'" in doubts_of(load(options, buy=True))


def test_a_name_that_xml_cannot_hold_is_spelt_out_in_a_workbook(tmp_path):
    setpack.write_result(setpack.solve(setpack.from_bids([("U\uffffx", 5, ["A"])])), tmp_path / "out.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert any("U\\uffffx" in row for sheet in sheets for row in sheet.values)
