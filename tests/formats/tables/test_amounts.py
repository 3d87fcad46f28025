import pytest


def table(prices, delimiter=";"):
    return f"price{delimiter}items\n" + "".join(f'"{price}"{delimiter}A\n' for price in prices)


@pytest.mark.parametrize(
    ("cells", "prices"),
    [
        (["1,234.50", "1,234"], [1234.5, 1234]),
        (["1.234,50", "1.234"], [1234.5, 1234]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "1,234,567", "12,34,567"], [1234, 1234567, 1234567]),
        (["1 234,5 €", "EUR 7", "1\u202f000 €", "5,- €"], [1234.5, 7, 1000, 5]),
        (["CHF 1'234.50", "1’000"], [1234.5, 1000]),
        (["$1,234", "US$ 20"], [1234, 20]),
        (["R$ 1.234", "R$20"], [1234, 20]),
        (["-$5", "$-5", "($5.50)", "−5", "5-", "+5", ".5"], [-5, -5, -5.5, -5, -5, 5, 0.5]),
        (["1.1m", "$900k", "2 bn", "4.35 million", "7"], [1_100_000, 900_000, 2e9, 4_350_000, 7]),
        (["1,2M €", "850 K"], [1_200_000, 850_000]),
        (["Rs. 3,40,000/-", "Rs. 900"], [340_000, 900]),
        (["12,000円"], [12_000]),
        (["1.228E+03"], [1228]),
        (["1,5E+03", "2e2", "１２"], [1500, 200, 12]),
    ],
)
def test_prices_are_read_as_people_write_them(load, cells, prices):
    assert load(table(cells)).prices.tolist() == prices


@pytest.mark.parametrize(("cell", "delimiter"), [("1,234", ","), ("1,234", ";"), ("1.234", ";"), ("€1.234", ",")])
def test_an_ambiguous_price_asks_for_the_flag(load, refusal, cell, delimiter):
    text = table(["20", cell], delimiter)
    assert refusal(text).startswith(f"line 3: the price {cell!r} is ambiguous: pass --decimal")
    assert {load(text, decimal=mark).prices[1] for mark in ("point", "comma")} == {1.234, 1234}


def test_between_commas_a_point_is_decimal(load):
    assert load("price,items\n768.541,A\n").prices.tolist() == [768.541]


@pytest.mark.parametrize("cell", ["NaN", "inf", "1e999", "#N/A", "10x", "5%", "1,2,3", "1 2", "$", "1$2", "--5", "e5"])
def test_what_is_no_finite_number_is_refused(refusal, cell):
    assert refusal(table(["20", cell])) == f"line 3: the price {cell!r} is not a finite number"


def test_a_column_has_one_decimal_mark_and_one_currency(refusal):
    assert refusal(table(["1.5", "2,5"])) == "line 3: the price '2,5' has another decimal mark than '1.5' on line 2"
    assert refusal(table(["$1", "€2"])) == "line 3: the price '€2' is in another currency than '$1' on line 2"
    assert refusal(table(["2,5"]), decimal="point") == "line 2: the price '2,5' is not a number with a decimal point"
