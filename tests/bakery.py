"""A small tender with price bands, decimals, a fallback, a fixed cost, a discount and a limit, as a buyer's files."""

import setpack

FILES = {
    "bids.csv": """bidder,item,price,up_to,capacity
Ash,flour,10,50,
Ash,flour,9,80,
Elm,flour,11,,15
Elm,sugar,18,,
Fir,flour,12,,4
Fir,sugar,19,,
Oak,sugar,25,,
""",
    "items.csv": "item,quantity,baseline,fallback\nflour,100.5,12,15\nsugar,40,20,30\n",
    "bidders.csv": "bidder,fixed_cost,size\nAsh,30,large\nElm,0,large\nFir,0,small\nOak,0,small\n",
    "rules.yaml": """limits:
- {name: small firms, measure: units, bidders: {size: small}, items: [sugar], at_least: 25%}
discounts:
- {bidder: Elm, percent: 10, from_amount: 500}
""",
}
SIDE_FILES = {"items": "items.csv", "bidders": "bidders.csv", "rules": "rules.yaml"}
TERMS = {"buy": True, "divisible": True, "breaks": "all-units"}
# Ash has 80 x 9 + 30, Elm (15 x 11 + 30 x 18) less a tenth, and Fir 4 x 12 + 10 x 19. The fallback has 1.5 x 15.
OPTIMUM, UNITS_WON = 1645, [4, 10, 15, 30, 80]


def read_tender(folder, more_rules=""):
    for name, text in (FILES | {"rules.yaml": FILES["rules.yaml"] + more_rules}).items():
        (folder / name).write_text(text)
    return setpack.read(folder / "bids.csv", **TERMS, **{key: folder / name for key, name in SIDE_FILES.items()})
