"""Prices as people write them: with currency signs, thousands separators, `k` or `m`, and a point or a comma."""

import math
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from setpack.auction.fields import MAX_PRICE, MAX_UNITS
from setpack.errors import InputError
from setpack.formats.messages import first, quote
from setpack.formats.numbers import outside
from setpack.formats.rates.steps import are_countable
from setpack.formats.tables.context import Context
from setpack.formats.tables.table import Column, text_of
from setpack.support.arrays import Flags, Floats, Longs

CURRENCY_CODES = (  # noqa: SIM905
    "USD EUR BRL GBP JPY CNY RMB CHF CAD AUD NZD MXN ARS CLP COP INR SEK NOK DKK PLN CZK ZAR KRW HKD SGD"
).split()
_CURRENCY = re.compile(
    rf"(?:US|R|A|AU|C|CA|NZ|HK|MX|S)?\$|[€£¥₹₩₽₺₪₦円元]|\bRs\b\.?|{'|'.join(CURRENCY_CODES)}|euros?|reais|kr|zł",
    re.IGNORECASE,
)
_SAME_CURRENCY = {"US$": "$", "USD": "$", "EUR": "€", "EURO": "€", "EUROS": "€", "GBP": "£", "BRL": "R$", "REAIS": "R$"}
# The decimal mark of the places that write this sign, where they agree.
_MARK_OF_CURRENCY = {"$": "point", "£": "point", "¥": "point", "円": "point", "RS.": "point", "R$": "comma"}
NO_BID = re.compile(
    r"[$€£ ]*[-–—x/.*]+|n[./ ]?[abq]\.?|none|no[ -]?(?:bid|quote|offer|response|price)s?(?: received| submitted)?\.?|"
    r"dnb|not (?:quoted|bid|bidding|offered|available)|declined?(?: to \w+)?|(?:did not|unable to) (?:bid|quote)",
    re.IGNORECASE,
)
_SIMPLE = re.compile(r"[0-9]{1,50}(\.[0-9]{1,2})?")
_SCALED = re.compile(r"(.*\d) ?(k|thousand|m|mn|mm|mio\.?|million|bn|billion)", re.IGNORECASE)
_HAS_SCALE = re.compile(r"\d ?(?:[kKmM]|bn|billion|thousand)(?![rRXW])")  # but not kr, KRW or MXN
_NEGATIVE = re.compile(r"-(.*)|(.*)-|\((.*)\)")
# Not 007, 5m or 95%, which a number would not give back.
_PLAIN_NUMBER = re.compile(r"-?(?!0\d)\d[\d.,]{0,14}(?:e-?\d\d?)?")
_LONGEST_AMOUNT = 1000
_EXPONENTS = {"k": 3, "t": 3, "m": 6, "b": 9}
_MARKS = {"point": ".", "comma": ","}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_GROUPED = r"[1-9]\d?\d?(?:{gap}\d\d\d?)*{gap}\d\d\d(?:{dot}\d*)?"
_UNGROUPED = r"\d*(?:{dot}\d*)?(?:[eE][-+]?\d+)?"
_SPELLINGS = {
    mark: re.compile(f"{_GROUPED}|{_UNGROUPED}".format(gap=gap, dot=dot), re.ASCII)
    for mark, gap, dot in (("point", "[, ']", "[.]"), ("comma", "[. ']", ","))
}


def parse_amounts(column: Column, decimal: str | None, what: str = "price", comma_delimited: bool = False) -> Floats:
    """One decimal mark holds for a whole column: the one given, or the only one with which all cells make sense."""
    if (values := _plain_values(column, decimal)) is not None:
        return values[column.codes]
    readings = _Readings.of(column, what)
    mark = decimal or readings.only_mark(comma_delimited)
    values = readings.values[mark]
    if (code := first(np.isnan(values))) is not None:
        raise readings.refusal(code, f"is not a number with a decimal {mark}")
    return values[column.codes]


def stated_amounts(column: Column, what: str, context: Context) -> Floats:
    """NaN where the cell is empty."""
    is_stated = ~column.blanks()
    amounts = np.full(len(is_stated), np.nan)
    stated = column if is_stated.all() else column.take(is_stated)
    amounts[is_stated] = parse_amounts(stated, context.options.decimal, what, context.comma_delimited)
    context.notes.note_currencies(currencies_of(stated))
    if "read" in stated.memo and (stated.joined is None or _HAS_SCALE.search(stated.joined)):  # not plain numbers
        _doubt_lost_scale(stated, amounts[is_stated], context)
    return amounts


def is_answer(text: str) -> bool:
    """Whether a bidder could have written this for a price, so that it is neither a heading nor a remark."""
    return is_amount(text) or bool(NO_BID.fullmatch(text))


def no_bids(column: Column, spellings: Collection[str] = ()) -> Flags:
    """The cells that say so, in the usual ways or in these."""
    found = np.zeros(len(column.codes), np.bool_)
    if _plain_values(column, None) is None:
        found = column.where(lambda cell: isinstance(cell, str) and NO_BID.fullmatch(text_of(cell)))
    if spellings:
        numbers = rough_amounts(Column.of(list(spellings), [0] * len(spellings)))
        found |= column.says(set(spellings)) | np.isin(rough_amounts(column), numbers)
    return found


def currencies_of(column: Column) -> list[str]:
    """Those in the cells of a column that has been parsed."""
    return list(column.memo["read"][1]) if "read" in column.memo else []


def _doubt_lost_scale(column: Column, amounts: Floats, context: Context) -> None:
    is_scaled = column.where(lambda cell: isinstance(cell, str) and _HAS_SCALE.search(cell))
    least = amounts[is_scaled].min() if is_scaled.any() else 0
    if (row := first(~is_scaled & (amounts > 0) & (100 * amounts < least))) is not None:
        doubt = "is read as it stands, though other amounts have a k or an m; write it in full if it lacks one"
        context.doubt_row(int(column.lines[row]), text_of(column.cell(row)), doubt)


def attribute_values(column: Column, decimal: str | None, comma_delimited: bool) -> list[str | float | None]:
    """Numbers if all are, and otherwise text."""
    is_stated = ~column.blanks()
    stated, values = column.take(is_stated), np.full(len(is_stated), None)
    values[is_stated] = [text_of(stated.cell(row)) for row in range(len(stated.codes))]
    if all(isinstance(cell, float) or _PLAIN_NUMBER.fullmatch(text_of(cell)) for cell in stated.cells):
        with suppress(InputError):  # dates and section numbers look alike
            values[is_stated] = parse_amounts(stated, decimal, comma_delimited=comma_delimited).tolist()
    return values.tolist()


def parse_units(column: Column, decimal: str | None, least: int) -> Longs:
    """Whole numbers of units."""
    values = parse_amounts(column, decimal, "quantity")
    if (row := first(outside(values, least, MAX_UNITS))) is not None:
        cause = f"the quantity {quote(text_of(column.cell(row)))} is not a whole number from {least} to {MAX_UNITS:,}"
        raise InputError(cause, line=int(column.lines[row]))
    return values.astype(np.int64)


def parse_quantities(column: Column, decimal: str | None) -> Floats:
    """Numbers of units that may have decimals."""
    values = parse_amounts(column, decimal, "quantity")
    if (row := first(~are_countable(values))) is not None:
        cause = f"is not from 0 to {MAX_UNITS:,} steps of its last decimal" + "; round it" * bool(values[row] % 1)
        raise InputError(f"the quantity {quote(text_of(column.cell(row)))} {cause}", line=int(column.lines[row]))
    return values


def _plain_values(column: Column, decimal: str | None) -> Floats | None:
    """The usual column, at once: nothing but digits and one decimal mark, which some cell shows not to be thousands."""
    if decimal not in column.memo:
        column.memo[decimal] = _parse_plain(column, decimal)
    return column.memo[decimal]


def _parse_plain(column: Column, decimal: str | None) -> Floats | None:
    text = column.joined
    for name, mark in _MARKS.items():
        if (
            text is None
            or decimal not in (None, name)
            or not re.fullmatch(rf"(?:-?[0-9]{{1,50}}(?:[{mark}][0-9]+)?\n)*+", text)
        ):
            continue
        if decimal or mark not in text or re.search(rf"[{mark}](?![0-9]{{3}}\n)", text):
            return np.fromiter(map(float, text.replace(",", ".").split()), np.float64, len(column.cells))
    return None


def rough_amounts(column: Column) -> Floats:
    """For weighing evidence, with no refusals: each row's value under the decimal mark that suits most, or NaN."""
    if "rough" not in column.memo:
        values = _plain_values(column, None)
        if values is None:
            both = _read_all(column)[0]
            usual = int(np.isnan(both[:, 1]).sum() < np.isnan(both[:, 0]).sum())
            values = np.where(np.isnan(both[:, usual]), both[:, 1 - usual], both[:, usual])
        column.memo["rough"] = values[column.codes]
    return column.memo["rough"]


def are_serial_numbers(values: Floats) -> bool:
    distinct = np.unique(values)
    return len(distinct) > 1 and bool((np.diff(distinct) == 1).all() and (distinct[0] <= 1 or len(distinct) > 3))


def is_amount(cell: object) -> bool:
    return not all(map(math.isnan, _read(cell)[0]))


def holds_amounts(column: Column) -> bool:
    if column.cells and _plain_values(column, None) is not None:
        return True
    filled = [cell for cell in column.cells[:10_000] if text_of(cell)]
    return bool(filled) and all(map(is_amount, filled))


@dataclass(frozen=True)
class _Readings:
    """The value of each distinct cell under each decimal mark; NaN where it has none."""

    column: Column
    what: str
    values: dict[str, Floats]
    currencies: dict[str, int]

    @classmethod
    def of(cls, column: Column, what: str) -> "_Readings":
        both, currencies = _read_all(column)
        readings = cls(column, what, {"point": both[:, 0], "comma": both[:, 1]}, currencies)
        if (row := first((np.isnan(both[:, 0]) & np.isnan(both[:, 1]))[column.codes])) is not None:
            if not text_of(column.cell(row)):
                raise InputError(f"the {what} is missing", line=int(column.lines[row]))
            raise readings.refusal(int(column.codes[row]), "is not a finite number")
        if len(currencies) > 1:
            one, other = list(currencies.values())[:2]
            raise readings.refusal(other, f"is in another currency than {readings.mention(one)}")
        return readings

    def only_mark(self, comma_delimited: bool) -> str:
        needs_comma, needs_point = (first(np.isnan(self.values[mark])) for mark in ("point", "comma"))
        if needs_comma is not None and needs_point is not None:
            earlier, later = sorted((needs_comma, needs_point))
            raise self.refusal(later, f"has another decimal mark than {self.mention(earlier)}")
        if needs_comma is not None:
            return "comma"
        differs = self.values["point"] != self.values["comma"]
        if needs_point is not None or (code := first(differs)) is None:
            return "point"
        if mark := self._customary_mark(differs, comma_delimited):
            return mark
        point, comma = (f"{self.values[mark][code]:g}" for mark in ("point", "comma"))
        raise self.refusal(
            code, f"is ambiguous: pass --decimal point if it is {point}, or --decimal comma if it is {comma}"
        )

    def _customary_mark(self, differs: Flags, comma_delimited: bool) -> str | None:
        """`$1,234` and `R$ 1.234` are thousands, and a bare `1.234` between commas has a decimal point."""
        texts = [self.column.cells[code] for code in np.flatnonzero(differs).tolist()]
        if not self.currencies:
            return "point" if comma_delimited and not any("," in text for text in texts) else None
        mark = _MARK_OF_CURRENCY.get(next(iter(self.currencies)))
        return mark if mark and not any(_MARKS[mark] in text for text in texts) else None

    def mention(self, code: int) -> str:
        return f"{quote(text_of(self.column.cells[code]))} on line {self.column.line_of(code)}"

    def refusal(self, code: int, cause: str) -> InputError:
        text = quote(text_of(self.column.cells[code]))
        return InputError(f"the {self.what} {text} {cause}", line=self.column.line_of(code))


def _read_all(column: Column) -> tuple[Floats, dict[str, int]]:
    """Each distinct cell's two values, and the first cell in each currency."""
    if "read" not in column.memo:
        readings = list(map(_read, column.cells))
        both = np.array([values for values, _ in readings]).reshape(-1, 2)
        both[~(np.abs(both) <= MAX_PRICE)] = math.nan
        currencies: dict[str, int] = {}
        for code, (_, currency) in enumerate(readings):
            if currency:
                currencies.setdefault(currency, code)
        column.memo["read"] = both, currencies
    return column.memo["read"]


def _read(cell: object) -> tuple[tuple[float, float], str]:
    """The cell's value with a decimal point and with a decimal comma, and its currency."""
    if not isinstance(cell, str):
        value = float(cell) if isinstance(cell, int | float) and abs(cell) <= MAX_PRICE else math.nan
        return (value, value), ""
    if not cell or len(cell) > _LONGEST_AMOUNT:
        return (math.nan, math.nan), ""
    if simple := _SIMPLE.fullmatch(cell):
        return (float(cell), math.nan if simple[1] else float(cell)), ""
    sign, digits, currency = _take_apart(cell)
    exponent = 0
    if scaled := _SCALED.fullmatch(digits):
        digits, exponent = scaled[1], _EXPONENTS[scaled[2][0].lower()]
    point, comma = sign * _value(digits, "point"), sign * _value(digits, "comma")
    if exponent:  # in decimal, so that 1.1m is 1100000 exactly
        point, comma = (float(Decimal(repr(value)).scaleb(exponent)) for value in (point, comma))
    return (point, comma), currency


def _take_apart(cell: str) -> tuple[int, str, str]:
    text = unicodedata.normalize("NFKC", text_of(cell)).replace("−", "-").replace("–", "-").replace("’", "'")
    currency = ""
    if (found := _CURRENCY.search(text)) and not (
        _has_digit(text[: found.start()]) and _has_digit(text[found.end() :])
    ):
        currency, text = found[0].upper(), (text[: found.start()] + text[found.end() :]).strip()
    text = text.removeprefix("'").removesuffix(",-").removesuffix(".-").removesuffix("/-")
    negative = _NEGATIVE.fullmatch(text)
    digits = negative[negative.lastindex or 0] if negative else text.removeprefix("+")
    return -1 if negative else 1, digits.strip(), _SAME_CURRENCY.get(currency, currency)


def currency_in(text: str) -> str:
    """The first currency that a heading names."""
    found = re.search(rf"(?<![A-Za-z]{{2}})(?:{_CURRENCY.pattern})(?![A-Za-z]{{2}})", text)
    return _SAME_CURRENCY.get(found[0].upper(), found[0].upper()) if found else ""


def are_currencies(column: Column) -> bool:
    names = set(map(text_of, column.cells[:100])) - {""}
    return bool(names) and all(map(_CURRENCY.fullmatch, names))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _value(digits: str, mark: str) -> float:
    if not _SPELLINGS[mark].fullmatch(digits):
        return math.nan
    try:
        return float(digits.translate(_TO_PLAIN[mark]))
    except ValueError:
        return math.nan
