"""Layouts as a user keeps and edits them: on next year's file, with slips, and with formulas."""

from contextlib import suppress

import pytest

from setpack import InputError, read
from tests.formats.helpers import bids_of, doubts_of
from tests.formats.workbooks import xlsx

RATES = {
    "Ash": (20, 7, 300, 11, 45),
    "Elm": (22, 6, 280, 12, 41),
    "Oak": (19, 8, 310, 14, 47),
    "Yew": (25, 5, 290, 13, 40),
}
QUANTITIES = {"Kerb": 120, "Topsoil": 900, "Manhole": 4, "Seeding": 350, "Signs": 16}
SHAPES = ("long", "grid", "tabulation")


def sheet(shape, bidders=("Ash", "Elm"), n_lines=3, title=1, total=None, column=None):
    """The text of a table, and its bids. `column` is the place, the heading and the cells of one more."""
    lines = [
        (item, quantity, {name: RATES[name][at] for name in bidders})
        for at, (item, quantity) in enumerate(list(QUANTITIES.items())[:n_lines])
    ]
    bids = [(name, rates[name] * quantity, {item}) for item, quantity, rates in lines for name in bidders]
    sums = {name: sum(price for bidder, price, _ in bids if bidder == name) for name in bidders}
    if shape == "long":
        head, rows = [["Item", "Quantity", "Bidder", "Unit price", "Amount"]], []
        for name in bidders:
            rows += [[item, quantity, name, rates[name], rates[name] * quantity] for item, quantity, rates in lines]
            rows += [[total, "", name, "", sums[name]]] * bool(total)
    elif shape == "grid":
        head = [["Item", *bidders]]
        rows = [[item, *(rate * quantity for rate in rates.values())] for item, quantity, rates in lines]
        rows += [[total, *sums.values()]] * bool(total)
    else:
        head = [["", "", *(cell for name in bidders for cell in (name, ""))]]
        head += [["Item", "Quantity", *["Unit price", "Amount"] * len(bidders)]]
        rows = [
            [item, quantity, *(cell for rate in rates.values() for cell in (rate, rate * quantity))]
            for item, quantity, rates in lines
        ]
        rows += [[total, "", *(cell for each in sums.values() for cell in ("", each))]] * bool(total)
    for place, heading, cells in [column] if column else ():
        for row, cell in zip(head + rows, [""] * (len(head) - 1) + [heading, *cells * len(rows)], strict=False):
            row.insert(place, cell)
    titles = [[text] for text in ("Ring road", "Second phase", "Prices as opened")[:title]]
    return "".join(",".join(map(str, row)) + "\n" for row in titles + head + rows), bids


def has_bids(instance, bids):
    return sorted(bids_of(instance), key=lambda bid: bid[:2]) == sorted(bids, key=lambda bid: bid[:2])


@pytest.fixture
def kept(saved, tmp_path):
    """The path of a table's saved guess, with these replacements in its text."""

    def keep(text, *edits):
        path = tmp_path / "layout.yaml"
        with suppress(InputError):
            read(saved(text, "last.xlsx" if isinstance(text, bytes) else "last.csv"), buy=True, save_layout=path)
        for old, new in edits:
            layout = path.read_text("utf-8")
            assert old in layout
            path.write_text(layout.replace(old, new), "utf-8")
        return path

    return keep


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("total", "change"),
    [
        (None, {"bidders": ("Oak", "Yew", "Elm"), "title": 3}),
        ("Total", {"n_lines": 2, "title": 0}),
        ("Total", {"bidders": ("Yew", "Oak", "Elm", "Ash"), "n_lines": 5, "title": 2}),
    ],
    ids=str,
)
def test_a_layout_serves_for_next_year(load, kept, shape, total, change):
    layout, (text, bids) = kept(sheet(shape, total=total)[0]), sheet(shape, total=total, **change)
    instance = load(text, "next.csv", buy=True, layout=layout)
    assert has_bids(instance, bids)
    assert doubts_of(instance) == ""


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "change",
    [
        {"total": "Total"},
        {"total": "Yhteensä"},
        {"column": (1, "Site", ["North", "South"])},
        {"column": (1, "Drawing", [14, 15, 17])},
        {"column": (99, "Remarks", ["", "withdrawn"])},
        {"column": (99, "Estimate", [2500, 5000, 1100])},
        {"column": (99, "Lowest", [2400, 5400, 1120])},
    ],
    ids=str,
)
def test_a_new_total_or_column_is_never_silently_misread(load, kept, shape, change):
    layout, (text, bids) = kept(sheet(shape)[0]), sheet(shape, **change)
    with suppress(InputError):
        instance = load(text, "next.csv", buy=True, layout=layout)
        assert doubts_of(instance) or (has_bids(instance, bids) and "total" in change)


@pytest.mark.parametrize("bidders", [("Ash", "Elm", "Oak"), ("Yew", "Oak")])
def test_a_layout_with_a_sheet_each_takes_next_years_bidders(load, kept, bidders):
    def book(names):
        return xlsx(**{name: [("Item", "Price"), *zip(QUANTITIES, RATES[name], strict=True)] for name in names})

    instance = load(book(bidders), "next.xlsx", buy=True, layout=kept(book(("Ash", "Elm"))))
    assert (instance.bidder_names, doubts_of(instance)) == (list(bidders), "")


def test_a_new_row_under_the_bidders_names_does_not_silently_rename_them(load, kept):
    text, bids = sheet("tabulation")
    longer = text.replace("Item,", ",,Mill Road,,Quay Street,\nItem,")
    instance = load(longer, "next.csv", buy=True, layout=kept(text))
    assert has_bids(instance, bids) or "the row above" in doubts_of(instance)


def test_a_matrix_is_found_under_a_longer_title(load, kept):
    text = "Bidder,Ash,Elm,Oak\nKerb,x,,x\nSigns,,x,x\nPrice,30,20,45\n"
    instance = load("Ring road\nSecond phase\n" + text + "Topsoil,x,,\n", "next.csv", buy=True, layout=kept(text))
    assert has_bids(
        instance, [("Ash", 30, {"Kerb", "Topsoil"}), ("Elm", 20, {"Signs"}), ("Oak", 45, {"Kerb", "Signs"})]
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_a_row_left_out_by_its_number_is_doubted_once_it_holds_a_bid(load, kept, shape):
    text = sheet(shape)[0]
    layout = kept(text + "Checked on opening\n", ("not_bids: [", f"not_bids: [{len(text.splitlines()) + 1}, "))
    assert "left out by its number" in doubts_of(load(sheet(shape, n_lines=5)[0], "next.csv", buy=True, layout=layout))


def test_columns_that_change_places_are_found_by_their_headings(load, kept):
    text, bids = sheet("long", title=0)
    turned = "\n".join(",".join(reversed(line.split(","))) for line in text.splitlines())
    assert has_bids(load(turned, "next.csv", buy=True, layout=kept(text)), bids)


def test_a_rate_and_an_amount_that_change_places_are_doubted(load, kept):
    text = "Ring road\n,,Ash,,Elm,\nItem,Quantity,Amount,Unit price,Amount,Unit price\nKerb,120,2400,20,2640,22\n"
    assert "120 × 2,400" in doubts_of(load(text, "next.csv", buy=True, layout=kept(sheet("tabulation")[0])))


def test_an_estimate_under_a_new_name_is_doubted(load, kept):
    text = "Item,Estimate,Ash,Elm\nKerb,2000,2400,2640\nTopsoil,6000,6300,5400\n"
    instance = load(text.replace("Estimate", "Engineer's estimate"), "next.csv", buy=True, layout=kept(text))
    assert "Engineer's estimate" in doubts_of(instance)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\nheader_rows:", "\nheader_row:", ["'header_row'", "'header_rows'"]),
        (": quantity\n", ": quantiy\n", ["'quantiy'", "'quantity'"]),
        ("  Quantity:", "  Quantiy:", ["'Quantiy'", "'Quantity'"]),
        ("each: [rate, price]", "each: [rate, prize]", ["'prize'", "'price'"]),
        ("each: [rate, price]", "each: [rate, price, ignore]", ["groups of 3"]),
        ("each: [rate, price]", "each: [rate, rate]", ["'rate'"]),
        ("each: [rate, price]", "each: []", ["each"]),
        ("bidders_in: headings", "bidders_in: heading", ["bidders_in", "'headings'"]),
        ("not_bidders: {}", "not_bidders: {Ash: estimate}", ["'estimate'", "baseline"]),
        ("\nprice: null", "\nprice: rate * quantiy", ["'quantiy'", "'quantity'"]),
        ("\nprice: null", "\nprice: rate * [Quantiy]", ["'Quantiy'", "'Quantity'"]),
        ("\nprice: null", "\nprice: [Quantity] * rate", ["YAML", "quotes"]),
        ("\nprice_per: null", "\nprice_per: units", ["'units'", "'unit'"]),
        ("\nrange: null", "\nrange: 3-9", ["'3-9'", "B3:H40"]),
        ("\nwhere: {}", "\nwhere: {Iten: [Kerb]}", ["'Iten'", "'Item'"]),
        ("\nfill_down: []", "\nfill_down: [Iten]", ["'Iten'", "'Item'"]),
        ("\nname_row: 2", "\nname_row: two", ["name_row", "'two'"]),
        ("\nversion: 1", "\nversion: 2", ["version 2"]),
        ("\nversion: 1", "\nversion: 1\nno_bid: [0]", ["no_bid"]),
    ],
)
def test_a_slip_in_a_layout_is_refused_by_name(load, kept, old, new, words):
    text = sheet("tabulation")[0]
    layout = kept(text, (old, new))
    with pytest.raises(InputError) as refused:
        load(text, "bids.csv", buy=True, layout=layout)
    assert [word for word in words if word not in refused.value.cause] == []


@pytest.mark.parametrize("edit", [{"not_bidders": {"Elmm": "baseline"}}, {"not_bids": ["Manholl"]}], ids=str)
def test_a_name_that_is_nearly_in_the_table_is_doubted(load, edit):
    layout = {"header_rows": [1], "columns": {"Item": "item"}, "bidders_in": "headings", "each": ["price"]}
    instance = load(sheet("grid", title=0)[0], "bids.csv", buy=True, layout=layout | edit)
    assert next(iter(*edit.values())) in doubts_of(instance)


@pytest.fixture
def priced(load):
    """The instance of a rate card under a formula, with these cells under `Fuel %`."""

    def price(formula, fuel=("10%", "19%")):
        text = f"Lane,Carrier,Loads,Rate,Fuel %,Rebate\nL1,Ash,3,2100,{fuel[0]},0.1\nL1,Elm,3,1825.1,{fuel[1]},\n"
        roles = ("item", "bidder", "quantity", "rate", "ignore", "ignore")
        columns = dict(zip(text.split("\n")[0].split(","), roles, strict=True))
        return load(text, "bids.csv", buy=True, layout={"header_rows": [1], "columns": columns, "price": formula})

    return price


@pytest.mark.parametrize(
    ("formula", "prices"),
    [
        ("rate * quantity", [6300, 5475.3]),
        ("rate * 1.1", [6930, 6022.83]),
        ("rate * quantity * (1 + [Fuel %]) - [Rebate]", [6929.9, 6515.607]),
        ("=quantity × [rate] ÷ 2\n − -[Rebate]", [3150.1, 2737.65]),
        ("rate * quantity * (1 - 2.5%)", [6142.5, 5338.4175]),
        ("[Rate] * [Loads]", [6300, 5475.3]),
    ],
)
def test_a_formula_is_worked_out_in_decimals(priced, formula, prices):
    instance = priced(formula)
    assert (instance.prices.tolist(), doubts_of(instance)) == (prices, "")


@pytest.mark.parametrize("fuel", [("10%", ""), ("10 %", "n/a"), ("0.1", "0"), ("10.0%", "0%")])
def test_a_percentage_is_a_hundredth_and_an_empty_cell_is_0(priced, fuel):
    assert priced("rate * (1 + [Fuel %])", fuel).prices.tolist() == [6930, 5475.3]


@pytest.mark.parametrize("fuel", [("10%", "19"), ("10", "19")])
def test_a_percentage_without_its_sign_is_doubted(priced, fuel):
    assert "Fuel %" in doubts_of(priced("rate * (1 + [Fuel %])", fuel))


@pytest.mark.parametrize(
    ("formula", "fuel", "line", "cause"),
    [
        ("rate / [Fuel %]", ("1", "0"), 3, "divides by 0"),
        ("rate / [Rebate]", ("1", "1"), 3, "empty cell"),
        ("rate + 1 / (1 / [Fuel %])", ("0", "1"), 2, "divides by 0"),
        ("rate * (0 / 0)", ("1", "1"), 2, "divides by 0"),
        ("rate * [Fuel %]", ("1", "on request"), 3, "'on request'"),
    ],
)
def test_a_row_that_a_formula_cannot_price_is_named(priced, formula, fuel, line, cause):
    with pytest.raises(InputError, match=cause) as refused:
        priced(formula, fuel)
    assert refused.value.line == line


@pytest.mark.parametrize(
    "formula",
    [
        "max(rate, 1)",
        "rate.real",
        "rate ** 2",
        "rate // 2",
        "rate if quantity else 0",
        "rate * '2'",
        "rate * 1,05",
        "rate * 0x10",
        "rate * 1_0",
        "rate # * quantity",
        "rate * (1 + [Fuel %]",
        "rate quantity",
        "rate * ...",
        "12",
        pytest.param("(" * 400 + "rate" + ")" * 400, id="deep"),
        pytest.param("rate" + " + 1" * 300, id="long"),
    ],
)
def test_a_formula_is_arithmetic_and_nothing_else(priced, formula):
    with pytest.raises(InputError, match="is not made of numbers"):
        priced(formula)


def test_neither_a_formula_nor_its_file_is_run(priced, load, saved, tmp_path):
    target = tmp_path / "made"
    with pytest.raises(InputError, match="is not made of numbers"):
        priced(f"open({str(target)!r}, 'w')")
    with pytest.raises(InputError, match="YAML"):
        load(sheet("grid")[0], "bids.csv", layout=saved(f"price: !!python/object/apply:os.mkdir [{target}]", "a.yaml"))
    assert not target.exists()
