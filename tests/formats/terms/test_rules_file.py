import pytest

from setpack.errors import InputError
from tests.formats.helpers import doubts_of

BIDS = "bidder,price,items\nAshby,9,A\nno,7,B\n007,8,A\n"


@pytest.fixture
def ruled(load, saved):
    return lambda rules: load(BIDS, rules=saved(rules, "rules.yaml"))


def test_names_stay_text_and_numbers_are_read_as_written(ruled):
    text = "exclude: [no]\nrequire: 007\nmax_share: 60%\nmax_amount: {Ashby: 1e3}\nscenarios:\n  open: {exclude: }\n"
    rules = ruled(text).rules
    assert (rules.exclude, rules.require, rules.max_share) == (("no",), ("007",), 0.6)
    assert (rules.cap("max_amount", "Ashby"), rules.scenario("open").exclude) == (1000, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max_winners: 1\nexclude: [Ashbey]\n", "line 2: exclude: unknown bidder 'Ashbey'; did you mean 'Ashby'"),
        ("max_units:\n  ashby: 1\n", "line 2: .*did you mean 'Ashby'"),
        ("scenarios:\n  a:\n    require: [Asby]\n", "line 3: .*did you mean 'Ashby'"),
        ("max_winner: 1\n", "line 1: .*did you mean 'max_winners'"),
        ("max_winners: 1\nmax_winners: 2\n", "line 2: 'max_winners' is given twice"),
        ("max_winners: two\n", "line 1: .*max_winners"),
        ("max_share: 60\n", "line 1: .*max_share"),
        ("- max_winners\n", "line 1: rules must be a mapping"),
        ("exclude: [Ashby\n", "line 2: not valid YAML"),
    ],
)
def test_a_fault_names_the_file_and_its_line(ruled, text, message):
    with pytest.raises(InputError, match=rf"rules\.yaml, {message}"):
        ruled(text)


def test_rules_that_would_do_nothing_or_replace_others_are_doubted(ruled, load):
    assert "holds no rule" in doubts_of(ruled("# later\n"))
    assert "the bids name none" in doubts_of(load("price,items\n1,A\n2,B\n", rules={"max_winners": 1}))
    document = '{"rules": {"min_winners": 1}, "bids": [{"bidder": "P", "price": 1, "items": ["A"]}]}'
    assert "min_winners is dropped" in doubts_of(load(document, rules={"max_winners": 1}))
