"""Random auctions written into random layouts, each with its true layout and the bids that it holds."""

import csv
import random
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby, zip_longest
from typing import NamedTuple

from openpyxl import Workbook

# An estimate's figures are just like a bidder's, so the last language, which no word list has, borrows that word.
_WORDS = "bidder number description unit quantity rate price total subtotal estimate lowest section title no_bid"
_LANGUAGES = [
    "Bidder|Item No.|Description|Unit|Quantity|Unit Price|Amount|Total|Subtotal|Engineer's Estimate|Lowest|Section|"
    "Tabulation of bids|No Bid",
    "Supplier|Line|Item|UOM|Qty|Rate|Total Price|Grand total|Sub-total|Estimate|Best price|Part|Prices received|N/A",
    "Vendor|Pay Item|Item Description|Units|Est. Qty|Unit Cost|Extension|TOTAL BASE BID|Section total|Budget|Low Bid|"
    "Schedule|Bid opening|NB",
    "Contractor|Ref|Work|Measure|Approx. Quantity|Bid Price|Extended|Bid as read|Carried forward|Owner's Estimate|Min|"
    "Bill|Tender return|-",
    "Bieter|Pos.|Bezeichnung|Einheit|Menge|Einheitspreis|Gesamtpreis|Summe|Zwischensumme|Kostenschätzung|Minimum|Titel|"
    "Preisspiegel|kein Angebot",
    "Candidat|N°|Désignation|Unité|Quantité|Prix unitaire|Montant|Total général|Sous-total|Estimation|Moins-disant|"
    "Chapitre|Analyse des offres|non chiffré",
    "Licitador|Partida|Concepto|Unidad|Cantidad|Precio unitario|Importe|Suma|Suma parcial|Presupuesto|Mínimo|Capítulo|"
    "Cuadro de ofertas|sin oferta",
    "Tarjoaja|Nro|Nimike|Yksikkö|Määrä|Yksikköhinta|Hinta|Yhteensä|Välisumma|Estimate|Halvin|Osa|Tarjousvertailu|–",
]
_N_ENGLISH = 4
_BIDDERS = "Alder Paving|Birch & Sons|Cedar Civil, Inc.|Elm Works|Fir Ltd|Hazel GmbH|Larch|Maple Co.|Oak|Rowan Supply"
_GOODS = (
    "Mobilization|Clearing and grubbing|Excavation|Aggregate base|Asphalt surface|Kerb|Pipe, 300 mm|Pipe, 450 mm|"
    "Manhole|Topsoil|Seeding|Traffic control|Guard rail|Signs|Road marking|Silt fence|Geotextile|Concrete C30/37|"
    "Total station hire"
)
_NO_BIDS = ("", "", "No Bid", "no quote", "N/A", "n/a", "-", "NB", "declined")
_CENT = Decimal("0.01")


class Line(NamedTuple):
    """`rates` go by bidder, and the estimate is among them."""

    number: str
    description: str
    code: str
    unit: str
    quantity: Decimal
    section: str
    rates: dict

    def amount(self, bidder):
        return Money((self.rates[bidder] * self.quantity).quantize(_CENT)) if bidder in self.rates else None


class Money(Decimal):
    pass


@dataclass
class Case:
    """`bids` are (bidder, price, items), where an item is the tuple of the texts by which it may be named."""

    kind: str
    paths: list
    layout: dict
    options: dict
    bids: list
    estimates: dict = field(default_factory=dict)


def random_case(seed, folder):
    return _Writer(seed, folder).case()


class _Writer:
    def __init__(self, seed, folder):
        self.random = rng = random.Random(seed)
        self.kind, self.folder = _TURNS[seed % len(_TURNS)], folder / str(seed)
        language = rng.randrange(_N_ENGLISH if self.chance(0.5) else len(_LANGUAGES))
        self.words = dict(zip(_WORDS.split(), _LANGUAGES[language].split("|"), strict=True))
        self.has_commas, self.is_dressed = language >= _N_ENGLISH, self.chance(0.4)
        self.is_workbook = self.kind == "sheets" or self.chance(0.1)
        self.bidders = rng.sample(_BIDDERS.split("|"), rng.randint(2, 3 if self.kind == "sheets" else 6))
        self.no_bid = rng.choice((*_NO_BIDS, self.words["no_bid"]))
        self.layout = {"decimal": "comma" if self.has_commas else "point", "columns": {}, "not_bids": []}
        self.merged, self.estimate = [], None
        self.title = self.some(
            [[self.words["title"]], ["Project 24-117", "", "2024-03-05"], ["Ring road, phase 2"], []], 0.4
        )

    def chance(self, probability):
        return self.random.random() < probability

    def some(self, things, probability):
        return [thing for thing in things if self.chance(probability)]

    def case(self):
        self.options = {"buy": True}
        tables = _KINDS[self.kind](self)
        self.folder.mkdir(exist_ok=True)
        books = [{name: rows} for name, rows in tables.items()] if self.kind == "files" else [tables]
        paths = [self.save(book) for book in books]
        if self.kind in ("marks", "matrix", "bundles"):
            return Case(self.kind, paths, self.layout, self.options, self.bids)
        self.layout["no_bid"] = [self.no_bid]
        bids = [
            (bidder, float(line.amount(bidder)), {line[:3]})
            for line in self.lines
            for bidder in self.bidders
            if bidder in line.rates
        ]
        estimates = {line[:3]: float(line.amount(self.estimate)) for line in self.lines if self.estimate}
        return Case(self.kind, paths, self.layout, self.options, bids, estimates)

    def save(self, tables):
        path = self.folder / f"{next(iter(tables))}.{'xlsx' if self.is_workbook else 'csv'}"
        if not self.is_workbook:
            with path.open("w", encoding="utf-8", newline="") as file:
                (rows,) = tables.values()
                width = max(map(len, rows))
                writer = csv.writer(file, delimiter=";" if self.has_commas else ",")
                writer.writerows([*map(self.text, row), *[""] * (width - len(row))] for row in rows)
            return path
        book = Workbook()
        book.remove(book.active)
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([float(cell) if isinstance(cell, Decimal) else cell or None for cell in row])
            for row, left, right in self.merged:
                sheet.merge_cells(start_row=row, end_row=row, start_column=left, end_column=right)
        book.save(path)
        return path

    def text(self, cell):
        if not isinstance(cell, Decimal):
            return cell
        is_dressed = self.is_dressed and isinstance(cell, Money)
        text = f"{cell:,.2f}" if is_dressed else f"{cell.normalize():f}"
        if self.has_commas:
            return text.translate(str.maketrans(",.", ".,")) + " €" * is_dressed
        return "$" * is_dressed + text

    def draw_lines(self, may_estimate=True, may_share=True):
        """Every line has a bid, and every bidder bids. A rate times a quantity is a whole number of cents."""
        rng, first = self.random, self.random.choice((1, 1, 101, 2010))
        self.estimate = self.words["estimate"] if may_estimate and self.chance(0.35) else None
        goods = rng.sample(_GOODS.split("|"), rng.randint(2, 12))
        self.is_numbered = may_share and self.chance(0.7)
        self.shares = may_share and self.chance(0.2)
        if self.shares:
            goods.append(goods[0])
        style, has_fractions, gaps = rng.choice(("{}", "{}", "A-{}")), self.chance(0.3), rng.choice((0, 0, 0.2))
        self.lines = []
        for at, description in enumerate(goods):
            quantity = Decimal(rng.choice((1, rng.randint(2, 40), rng.randint(2, 300) * 10)))
            is_fraction = has_fractions and self.chance(0.5)
            quantity += Decimal(rng.choice(("0.5", "0.2", "0.7"))) * is_fraction
            step, usual = Decimal("0.1") if is_fraction else rng.choice((_CENT, 1)), 10 ** rng.uniform(1, 3.3)
            names = [name for name in self.bidders if not at or name == self.bidders[0] or not self.chance(gaps)]
            rates = {
                name: Money(round(Decimal(usual * rng.uniform(0.75, 1.3)) / step) * step)
                for name in filter(None, [*names, self.estimate])
            }
            unit = "LS" if quantity == 1 else rng.choice(("m", "EA", "TON", "m2"))
            section = f"{self.words['section']} {'AB'[2 * at >= len(goods)]}"
            self.lines.append(Line(style.format(first + at), description, "no code", unit, quantity, section, rates))

    def line_columns(self, has_quantity):
        """As (heading, role, a function of the line)."""
        words, columns = self.words, []
        if self.is_numbered:
            columns.append((words["number"], "item", lambda line: line.number))
        self.layout["number_repeats"] = self.shares and not self.is_numbered
        columns.append((words["description"], "item", lambda line: line.description))
        draw = self.random.randint
        self.lines = [line._replace(code=f"S{draw(200, 799)}.{draw(1, 9)}") for line in self.lines]
        others = [
            ("Spec", "attribute", lambda line: line.code),
            ("Cost centre", "ignore", lambda line: Decimal(4100 + 10 * (len(line.description) % 3))),
            ("Site", "ignore", lambda line: ("North", "South")[len(line.description) % 2]),
        ]
        columns += self.some(others, 0.15)
        if has_quantity:
            measures = [(words["quantity"], "quantity", lambda line: line.quantity)]
            measures += self.some([(words["unit"], "ignore", lambda line: line.unit)], 0.7)
            columns += self.random.sample(measures, len(measures))
        self.layout["columns"] |= {heading: role for heading, role, _ in columns}
        return columns

    def figure(self, line, bidder, role):
        if bidder not in line.rates:
            return self.no_bid
        return line.rates[bidder] if role == "rate" else line.amount(bidder)

    def sum_row(self, word, n_left, lines, cells):
        """`cells` has the bidder and the role of each column of figures."""
        label = self.words[word]
        self.layout["not_bids"] += [label] * (label not in self.layout["not_bids"])
        sums = [
            Money(sum(line.amount(bidder) or 0 for line in lines)) if role == "price" else "" for bidder, role in cells
        ]
        left = [""] * n_left
        left[self.is_numbered and self.kind != "long"] = label
        return left + sums

    def schedule(self, columns, cells, figure, has_sections, has_total):
        """A row for each line, perhaps in sections with their subtotals."""
        rows = []
        for section, lines in groupby(self.lines, lambda line: has_sections and line.section):
            lines = list(lines)
            if section:
                rows.append([section])
                self.layout["not_bids"] += [section] * (section not in self.layout["not_bids"])
            rows += [[*(of(line) for *_, of in columns), *(figure(line, *cell) for cell in cells)] for line in lines]
            rows += [self.sum_row("subtotal", len(columns), lines, cells)] if section else []
        return rows + ([self.sum_row("total", len(columns), self.lines, cells)] if has_total else [])

    def headed(self, *headings):
        self.layout["header_rows"] = [len(self.title) + at + 1 for at in range(len(headings))]
        return [*self.title, *headings]

    def pricing(self):
        """Whether there is a quantity, and the roles of the figures."""
        has_quantity, *roles = self.random.choice(
            [(False, "price"), (True, "price"), (True, "rate"), (True, "rate", "price"), (True, "rate", "price")]
        )
        self.layout["columns"] |= {self.words[role]: role for role in roles}
        self.layout["price_per"] = "row" if roles == ["price"] and has_quantity else None
        return has_quantity, roles

    def names_across(self):
        names = list(self.bidders)
        if self.estimate:
            names.insert(self.random.choice((0, len(names))), self.estimate)
            self.layout["not_bidders"] = {self.estimate: "baseline"}
        return names

    def long(self):
        self.draw_lines()
        has_quantity, roles = self.pricing()
        names, columns, heading = self.names_across(), self.line_columns(has_quantity), self.words["bidder"]
        is_by_bidder, lists_gaps = self.chance(0.6), self.chance(0.5) or self.layout["number_repeats"]
        has_totals, is_said_once = (is_by_bidder and self.chance(odds) for odds in (0.3 * ("price" in roles), 0.2))
        place = 0 if is_said_once else self.random.choice((0, len(columns)))
        others = self.some([("Event", "RFQ-2291"), ("Submitted", "2024-03-01"), ("Buyer", "Works dept")], 0.2)
        self.layout["columns"] |= {heading: "bidder"} | {other: "ignore" for other, _ in others}
        self.layout["fill_down"] = [heading] * is_said_once

        def row(name, cells, rest=()):
            return [*cells[:place], name, *cells[place:], *rest]

        pairs = [(name, line) for line in self.lines for name in names if lists_gaps or name in line.rates]
        rows = []
        for name, own in groupby(sorted(pairs, key=lambda pair: is_by_bidder and pair[0]), lambda pair: pair[0]):
            for at, (_, line) in enumerate(own):
                cells = [*(of(line) for *_, of in columns), *(self.figure(line, name, role) for role in roles)]
                rows.append(row("" if at and is_said_once else name, cells, [text for _, text in others]))
            if has_totals:
                total = self.sum_row("total", len(columns), self.lines, [(name, role) for role in roles])
                rows.append(row("" if is_said_once else name, total))
        headings = [*(text for text, *_ in columns), *(self.words[role] for role in roles)]
        return {"bids": self.headed(row(heading, headings, [text for text, _ in others])) + rows}

    def grid(self):
        self.draw_lines()
        has_quantity, role = self.random.choice([(False, "price"), (False, "price"), (True, "price"), (True, "rate")])
        names, columns = self.names_across(), self.line_columns(has_quantity)
        unused = [f"{self.words['bidder']} {len(self.bidders) + 1}"] * self.chance(0.15)
        lowest = [self.words["lowest"]] * self.chance(0.2)
        self.layout["columns"] |= dict.fromkeys(lowest, "ignore")
        self.layout |= {"bidders_in": "headings", "each": [role]}
        self.layout["price_per"] = "row" if role == "price" and has_quantity else None
        if role == "rate" and self.chance(0.7):  # nothing in the sheet says so
            self.options["price_per"] = "unit"

        def figure(line, name, _):
            if name in lowest:
                return min(self.figure(line, each, role) for each in self.bidders if each in line.rates)
            return "" if name in unused else self.figure(line, name, role)

        cells = [(name, role) for name in names] + [(name, None) for name in unused + lowest]
        rows = self.schedule(columns, cells, figure, *(role == "price" and self.chance(odds) for odds in (0.2, 0.4)))
        return {"bids": self.headed([*(text for text, *_ in columns), *(name for name, _ in cells)]) + rows}

    def turned_grid(self):
        self.draw_lines(may_share=False)
        if self.chance(0.5):
            self.lines = [line._replace(description=f"Lot {at}") for at, line in enumerate(self.lines, 1)]
        total = [self.words["total"]] * self.chance(0.3)
        self.layout["columns"] = {self.words["bidder"]: "bidder"} | dict.fromkeys(total, "ignore")
        self.layout |= {"items_in": "headings", "each": ["price"]}
        rows = [
            [name, *(self.figure(line, name, "price") for line in self.lines)]
            + [Money(sum(line.amount(name) or 0 for line in self.lines)) for _ in total]
            for name in self.names_across()
        ]
        return {"bids": self.headed([self.words["bidder"], *(line.description for line in self.lines), *total]) + rows}

    def tabulation(self):
        self.draw_lines()
        names, columns, roles = self.names_across(), self.line_columns(True), ["rate", "price"]
        unused = [f"{self.words['bidder']} {len(self.bidders) + at + 1}" for at in range(2) if self.chance(0.15)]
        cells, left = [(name, role) for name in names + unused for role in roles], [text for text, *_ in columns]
        self.layout |= {"bidders_in": "headings", "each": roles}
        style, blank = self.random.choice(("above", "above", "far above", "repeated", "joined")), [""] * len(left)
        if style == "joined":
            head = self.headed(left + [f"{name} {self.words[role]}" for name, role in cells])
        else:
            self.title.append(blank + [name if role == "rate" or style == "repeated" else "" for name, role in cells])
            self.layout["name_row"] = row = len(self.title)
            starts = range(len(left) + 1, len(left) + len(cells), 2) if style != "repeated" else ()
            self.merged = [(row, start, start + 1) for start in starts]
            for form in ("{} Mill Road", "Tel. 555-01{}") if style == "far above" else ():
                is_said = [role == "rate" and name in self.bidders for name, role in cells]
                self.title.append(blank + [form.format(self.random.randint(10, 99)) * each for each in is_said])
            if style == "above" and self.chance(0.3):  # the other headings stand beside the names
                self.title[-1][: len(left)], left = left, blank
            head = self.headed(left + [self.words[role] for _, role in cells])
            self.layout["header_rows"] += [row] * (left is blank)
            self.layout["header_rows"].sort()
        zero = self.chance(0.5)

        def figure(line, name, role):
            if name not in line.rates and role == "price":
                return Money(0) if zero else ""
            return "" if name in unused else self.figure(line, name, role)

        return {"bids": head + self.schedule(columns, cells, figure, self.chance(0.3), self.chance(0.7))}

    def one_each(self):
        self.draw_lines(may_estimate=False)
        has_quantity, roles = self.pricing()
        columns, extras = self.line_columns(has_quantity), ["price" in roles and self.chance(p) for p in (0.2, 0.5)]
        self.layout["bidders_in"] = self.kind
        head = self.headed([*(text for text, *_ in columns), *(self.words[role] for role in roles)])
        return {
            name: head + self.schedule(columns, [(name, role) for role in roles], self.figure, *extras)
            for name in self.bidders
        }

    def draw_bundles(self):
        """Every item is in some bid."""
        rng, self.options = self.random, {"sell": True}
        style = rng.choice(("Lot {}", "P{}", "Block {}"))
        items = [style.format(at + 1) for at in range(rng.randint(3, 8))]
        bundles = [rng.sample(items, rng.randint(1, 3)) for _ in range(rng.randint(3, 12))]
        bundles += [[item] for item in items if not any(item in bundle for bundle in bundles)]
        prices = rng.sample(range(500, 9000), len(bundles))
        bids = [
            (rng.choice(self.bidders), Money(price * len(bundle)), bundle)
            for price, bundle in zip(prices, bundles, strict=True)
        ]
        self.bids = [(name, float(price), {(item,) for item in bundle}) for name, price, bundle in bids]
        self.layout["columns"] = {self.words["bidder"]: "bidder", self.words["price"]: "price"}
        return items, bids

    def marked_rows(self):
        (items, bids), (yes, no) = (
            self.draw_bundles(),
            self.random.choice([("x", ""), ("X", ""), ("1", "0"), ("1", "")]),
        )
        self.layout |= {"items_in": "headings", "each": ["mark"]}
        rows = [(self.words["bidder"], self.words["price"], items)]
        rows += [(name, price, [yes if item in bundle else no for item in items]) for name, price, bundle in bids]
        is_last = self.chance(0.5)
        return [[name, *marks, price] if is_last else [name, price, *marks] for name, price, marks in rows]

    def marks(self):
        headings, *rows = self.marked_rows()
        return {"bids": self.headed(headings) + rows}

    def matrix(self):
        rows = [list(row) for row in zip_longest(*self.marked_rows())]
        self.layout |= {"transposed": True, "header_rows": [1], "range": f"A{len(self.title) + 1}:ZZ"}
        return {"bids": self.title + rows}

    def bundles(self):
        (_, bids), separator = self.draw_bundles(), self.random.choice((", ", "; ", " + "))
        self.layout["columns"][heading := self.random.choice(("Items", "Lots", "Package"))] = "items"
        self.layout |= {"shape": "bids", "item_separator": separator.strip()}
        rows = [[name, separator.join(bundle), price] for name, price, bundle in bids]
        return {"bids": self.headed([self.words["bidder"], heading, self.words["price"]]) + rows}


_KINDS = {
    "long": _Writer.long,
    "grid": _Writer.grid,
    "turned grid": _Writer.turned_grid,
    "tabulation": _Writer.tabulation,
    "sheets": _Writer.one_each,
    "files": _Writer.one_each,
    "marks": _Writer.marks,
    "matrix": _Writer.matrix,
    "bundles": _Writer.bundles,
}
_TURNS = [*_KINDS, "long", "tabulation", "grid", "tabulation"]  # the commonest come round more often
