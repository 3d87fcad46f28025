"""Each piece of advice in a reader's refusal or warning is followed to the letter, and must give the right award."""

import ast
import json
import re
import shlex
from pathlib import Path

import pytest

import setpack.formats
from tests.formats.workbooks import xlsx

HEAD = "bidder,price,items\n"
SIDE_FILES = {
    "lots.csv": "item\nA\nB\n",
    "stock.csv": "item,quantity\nA,3\nB,1\n",
    "a.csv": "item,quantity\nA,3\n",
    "days.csv": "item\n2031-03-01\n2031-03-02\n",
    "sections.csv": "item\n1.5\n2.5\n",
    "whole.csv": "item\nA\nB\nA+B\nC\n",
    "floors.csv": "item,reserve\nA,6\nB,6\n",
}


def lots(*cells):
    """Bids at 1, 2, 4 and so on, so that the total tells which of them won."""
    return HEAD + "".join(f'{"PQRST"[at]},{2**at},"{cell}"\n' for at, cell in enumerate(cells))


def case(content, *advice, name="bids.csv", flags=""):
    """Each `advice` is the words of the message, then what the user adds to them if anything, then the right total."""
    return [pytest.param(content, name, flags, words, "".join(rest), total, id=words) for words, *rest, total in advice]


OWN_TESTS = {"--bidders", "--layout", "--save-layout", "--reserve", "--reserves", "--rules", "--strict", "--to"}
MPS = "ROWS\n N gain\n L r\nCOLUMNS\n x gain 3 r 1\n y gain 4 r 1\nRHS\n b r 1\nBOUNDS\n BV b x\n BV b y\nENDATA\n"
GRID_WITH_LOADS = "Lane,Quantity,Ada,Bo\nNorth,10,5,6\nSouth,20,8,7\n"
BANDS = "supplier,item,price,up_to\nP,A,2,2\nP,A,1,\n"
NET_AND_GROSS = "Firma,Lot,Preis netto,Preis brutto\nEiche,A,10,12\nUlme AG,B,20,24\n"
CASES = [
    # The sense
    *case("supplier,price,items\nP,5,A\nQ,7,A\n", ("--buy", 5), ("--sell", 7)),
    *case("contract no,bidder,price per year,items\n,P,5,A\n,Q,7,A\n", ("--buy", 5), ("--sell", 7)),
    *case(lots("A", "A"), ("--buy", 1), ("--sell", 2), name="rfq.csv"),
    *case("Lot,Ada,Bo\nA,5,6\nB,8,7\n", ("--buy", 12), ("--sell", 14)),
    *case(MPS, ("--sell", 4), name="model.mps"),
    *case("p edge 2 1\nn 1 3\nn 2 4\ne 1 2\n", ("--allow-surplus", 3), name="g.mwvc", flags="--buy"),
    # Rates
    *case(BANDS, ("--divisible", " --breaks all-units", 3), flags="--buy --items a.csv"),
    *case(BANDS, ("--breaks", " incremental", 5), flags="--buy --items a.csv --divisible"),
    # Columns
    *case("bidder,hammer,items\nP,5,A\nQ,7,A\n", ("--price-column", " hammer", 7)),
    *case("bidder,price,things\nP,5,A\nQ,7,B\n", ("--items-column", " things", 12)),
    *case("bidder,price,preço,items\nP,5,9,A\n", ("--price-column", " preço", 9)),
    *case("Bidder,Lot,Bid,Value\nP,A,31,40\nQ,A,27,45\n", ("--price-column 'Bid'", 31), ("--price-column 'Value'", 45)),
    *case("bidder,price,items,Final $\nP,5,A,19\nQ,7,A,11\n", ("--price-column 'Final $'", 19)),
    *case("bidder,price,package,Lots wanted\nP,5,X,A\nQ,7,Y,A\n", ("--items-column 'Lots wanted'", 7)),
    *case("bidder,price,item,crates\nP,5,A,3\nQ,4,A,1\n", ("--quantity-column 'crates'", 5), flags="--items stock.csv"),
    *case("house,price,items\nP,5,A\nP,7,B\n", ("--bidder-column", " house", 7), flags="--xor bidder"),
    *case("bidder,price,items,choice\nP,5,A,1\nP,7,B,1\n", ("--group-column", " choice", 7), flags="--xor group"),
    *case("bidder,price,items,group\nP,5,A,north\nP,7,B,north\n", ("--xor group", 7), ("--xor none", 12)),
    *case("bidder,price,items,xor\nP,5,A,1\nP,7,B,2\n", ("--xor none", 12)),
    *case("Package,price,Plot\nP1,5,A\nP1,5,B\nP2,4,A\n", ("--items-column 'Plot' --id-column 'Package'", 5)),
    *case("Name,Phone,Lot,Offer\nP,5550111,A,31\nQ,5550177,A,27\n", ("--price-column 'Offer'", 31)),
    *case(",P,Q\nA,x,x\nB,,x\nOffer,5,7\n", ("--price-column 'Offer'", 7)),
    *case(
        NET_AND_GROSS,
        ("--bidder-column 'Firma' --price-column", " 'Preis netto'", 30),
        ("--shape grid", 30),
        flags="--buy",
    ),
    # Rows
    *case("round,bidder,item,price\ngood,P,A,5\nold,P,B,5\nold,Q,A,9\n", ("--where 'round=VALUE'", 5)),
    *case("bidder,price,items,status\nP,5,A,good\nQ,7,A,void\n", ("--where 'status=VALUE'", 5)),
    *case("bidder,price,A,B,Approved\nP,5,x,,good\nQ,7,x,x,no\n", ("--where 'Approved=VALUE'", 5)),
    *case("bidder,price,items,s\nP,5,A,good\nQ,7,A,\n", ("--where 's='", 7), flags="--where s=good"),
    *case("bidder,item,price\nP,A,5\nP,B,5\nQ,A,4\n", ("--shape long", 5), ("--shape bids", 10)),
    *case("item,bidder,price\nA,P,5\nB,,\nB,Q,4\n", ("--shape long", 5)),
    *case("price,5,6\n1,1,0\n0,1,1\n", ("--shape matrix", 6)),
    *case("price,5,6\n30,1,0\n20,1,1\n", ("--shape bids", 30)),
    *case("Stretch,Ada,Bo\nNorth,5,6\nSouth,8,7\n", ("--shape grid", 12), flags="--buy"),
    *case("Lane,Code,Ada,Bo\nNorth,1,5,6\nNorth,2,8,7\n", ("--items-column", " Code", 12), flags="--buy"),
    # Prices
    *case("bidder;price;items\nP;1.250;A\n", ("--decimal point", 1.25), ("--decimal comma", 1250)),
    *case("2 2\n1,5 1\n2,5 2\n", ("--decimal comma", 4), name="bids.txt"),
    *case("bidder,unit price,items\nP,5,A;B\nQ,7,A\n", ("--price-per unit", 10), ("--price-per bid", 7)),
    *case("id,item,price\n1,A,5\n1,B,4\n2,A,7\n", ("--price-per unit", 9)),
    *case(GRID_WITH_LOADS, ("--price-per unit", 190), ("--price-per bid", 12), flags="--buy"),
    *case("Lane,Ada,Bo\nA,5,6\nB,8,7\n", ("--price-per unit", 22), flags="--buy --items stock.csv"),
    *case(
        "bidder,item,quantity,price\nP,A,1,10\nQ,A,3,11\nR,A,2,10\n",
        ("--price-per unit", 33),
        ("--price-per bid", 20),
        flags="--items stock.csv",
    ),
    *case("id,item,price\n1,A,5\n1,B,4\n2,A,7\n", ("--price-per row", 9)),
    *case(
        "id,item,Line sum\n1,A,5\n1,B,5\n2,A,7\n",
        ("--price-per row", 10),
        ("--price-per bid", 7),
        flags="--price-column 'Line sum'",
    ),
    # Items
    *case(lots("A", "B", "A+B"), ("--item-separator '+'", 4), ("--item-separator ','", 7)),
    *case(lots("A,C", "B", "A + B", "C"), ("--item-separator '+' --item-separator ','", 12)),
    *case(
        lots("A;C", "B", "A/B", "C"), ("--item-separator '/' --item-separator ';'", 12), ("--item-separator ';'", 14)
    ),
    *case(lots("C", "A, B and C"), ("--item-separator ' and ' --item-separator ','", 2)),
    *case(lots("A", "B", "A B"), ("--item-separator space", 4)),
    *case(lots("A&B", "B+C", "A", "C"), ("--item-separator '&' --item-separator '+'", 12)),
    *case(lots("1-2-3", "3-4-5"), ("--item-separator '-'", 2)),
    *case(lots("Reno, NV", "Elko, NV"), ("--item-separator none", 3)),
    *case(lots("Reno, NV; Bend, OR", "Elko, NV"), ("--item-separator ';'", 3)),
    *case(lots("1-3", "2-4", "4"), ("--ranges", 5), ("--item-separator ','", 7)),
    *case(lots("Lots 1-3", "Lot 2", "Lot 4"), ("--ranges", 6)),
    *case(lots("A", "B", "A+B", "C"), ("--items", " whole.csv", 15), flags="--item-separator /"),
    *case(lots("A", "B", "all"), ("--items", " lots.csv", 4)),
    *case(lots("2031-03-01", "2031-03-02"), ("--items", " days.csv", 3)),
    *case(xlsx(Bids=[["price", "items"], [1, 1.5], [2, 2.5]]), ("--items", " sections.csv", 3), name="bids.xlsx"),
    *case(lots("A", "A:2", "A:3"), ("--items", " stock.csv", 4)),
    *case("bidder,price,item,quantity\nP,5,A,2\nQ,4,A,1\n", ("--items", " stock.csv", 9)),
    *case("bidder,price,A,B\nP,5,2,1\nQ,4,1,0\n", ("--items", " stock.csv", 9)),
    # Files
    *case(xlsx(Early=[["price", "items"], [1, "A"]], Late=[["price", "items"], [2, "A"]]), ("--sheet", " Late", 2)),
    *case((HEAD + "Пётр,5,Лот\n").encode("cp1251"), ("--encoding", " cp1251", 5)),
    *case("p edge 2 1\ne 1 2\n", ("--format dimacs-clique", 2), ("--format dimacs-conflict", 1), name="graph.txt"),
    *case("3 2 10\n15 2\n17 1 3\n16 1\n", ("--format bidlist", 32), name="bids.txt"),
    *case("3 3\n2 3\n1 3\n1 2\n", ("--format", " metis", 1), name="bids.txt"),
]
# The advice is to change the file: its words, the file before and after, the flags, and the right total.
EDITS = [
    ("write each of them in full", lots("Lot 1", "Lot 2", "Lots 1, 2"), ("Lots 1, 2", "Lot 1, Lot 2"), "", 4),
    ("put commas between them", lots("Lot A", "Lot B", "Lot A Lot B"), ("A Lot", "A, Lot"), "", 4),
    ("spell them alike", lots("Lot A", "lot a"), ("lot a", "Lot A"), "", 2),
    ("lists them as []", lots("A", ""), ('""', "[]"), "", 3),
    ("needs quotes around it", HEAD + "P,5,A,B\nQ,4,B\n", ("A,B", '"A,B"'), "", 5),
    ("delete the earlier", HEAD + "P,9,A\nQ,6,A\nP,5,A\n", ("P,9,A\n", ""), "", 6),
    ("clear its price and its bidder", HEAD + "P,9,A\nP,0,B\nQ,6,B\n", ("P,0", ","), "", 9),
    ("if it means no bid, clear it", "Lane,Ada,Bo\nA,0,6\nB,8,7\n", ("A,0", "A,"), "--buy", 13),
    ("rename one", "price,price,items\n5,6,A\n", ("price,price", "price,"), "", 5),
    ("'Crew' is no item, delete it", "price,A,B,Crew\n5,x,,4\n7,,x,4\n", (",4\n", ",\n"), "", 12),
    ("work it into the prices", "price,items,Rebate\n9,A,4\n6,A,0\n", ("9,A,4\n6,A,0", "5,A,\n6,A,"), "", 6),
    ("any row that does not count", HEAD[:-1] + ",note\nP,9,A,too late\nQ,6,A,\n", ("P,9,A,too late\n", ""), "", 6),
    ("write out the items that it", lots("A", "B", "Entire farm"), ("Entire farm", "A,B"), "--items lots.csv", 4),
    ("as in A:2", lots("A;A", "A"), ("A;A", "A:2"), "--items stock.csv", 3),
    ("an OBJSENSE section with MAX", MPS.replace("gain 3", "gain -3"), ("ROWS", "OBJSENSE\n MAX\nROWS"), "", 4),
    ('needs "format_version": 2', '{"format_version": 1, "sense": "buy", "bids": []}', (": 1", ": 2"), "", 0),
]


@pytest.fixture
def solve(cli):
    for name, text in SIDE_FILES.items():
        Path(name).write_text(text)

    def run(content, name, flags):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("solve", name, "--json", *shlex.split(flags))

    return run


@pytest.mark.parametrize(("content", "name", "flags", "words", "addition", "total"), CASES)
def test_the_flag_that_is_advised_settles_the_matter(solve, content, name, flags, words, addition, total):
    assert words in solve(content, name, flags).err
    outcome = solve(content, name, f"{flags} {words.replace('VALUE', 'good')}{addition}")
    assert words + addition not in outcome.err or "column" in words, outcome.err
    assert json.loads(outcome.out or "{}").get("objective") == total, outcome.err


@pytest.mark.parametrize(("words", "text", "edit", "flags", "total"), EDITS, ids=[edit[0] for edit in EDITS])
def test_the_edit_that_is_advised_settles_the_matter(solve, words, text, edit, flags, total):
    assert words in solve(text, "bids.txt", flags).err
    outcome = solve(text.replace(*edit), "bids.txt", flags)
    assert words not in outcome.err
    assert json.loads(outcome.out or "{}").get("objective") == total, outcome.err


def test_reserves_beside_bundles_move_to_their_own_file(solve):
    assert "give them with --reserves" in solve("price,items,reserve\n11,A;B,12\n7,A,6\n", "bids.csv", "").err
    assert json.loads(solve("price,items\n11,A;B\n7,A\n", "bids.csv", "--reserves floors.csv").out)["objective"] == 7


def test_a_plus_comes_on_top_of_commas(solve):
    assert json.loads(solve(lots("A,C", "A+B", "C"), "bids.csv", "--item-separator +").out)["objective"] == 6


def test_a_workbook_may_be_its_own_table_of_items(solve):
    book = xlsx(Bids=[["price", "items"], [5, "A"], [4, "A"]], Stock=[["item", "quantity"], ["A", 2]])
    assert "name this file with --items too" in solve(book, "bids.xlsx", "").err
    outcome = solve(book, "bids.xlsx", "--items bids.xlsx")
    assert (json.loads(outcome.out)["objective"], outcome.err) == (9, "")


def test_one_of_several_bidders_sheets_is_not_taken_for_an_auction(solve):
    book = xlsx(Ada=[["lot", "price"], ["A", 5], ["B", 8]], Bo=[["lot", "price"], ["A", 6], ["B", 7]])
    assert "leave out --sheet" in solve(book, "bids.xlsx", "--buy --sheet Ada").err
    assert json.loads(solve(book, "bids.xlsx", "--buy").out)["objective"] == 12
    assert "--sheet takes one value, and only the last counts" in solve(book, "bids.xlsx", "--sheet Ada --sheet Bo").err


def test_every_flag_that_a_reader_speaks_of_is_followed_here():
    trees = [ast.parse(path.read_text()) for path in Path(setpack.formats.__file__).parent.rglob("*.py")]
    texts = [node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    spoken = set(re.findall(r"--[a-z][a-z-]+", " ".join(text for text in texts if isinstance(text, str))))
    followed = {word for each in CASES for word in each.values[3].split()}
    assert spoken - followed == OWN_TESTS
