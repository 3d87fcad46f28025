"""The kinds of auction that can be generated, by name. The same recipe gives the same auction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

from setpack.auction.instance import Instance
from setpack.errors import InputError, unknown_name
from setpack.experiment.datasets import pbp
from setpack.experiment.datasets.cats import legacy, neighbours, paths, timetables
from setpack.experiment.datasets.draws import Draws
from setpack.experiment.datasets.freight import freight
from setpack.experiment.datasets.sourcing import QUOTED_SHARE, SOURCING, rate_card, usual_carriers

PBP, FREIGHT = "pbp", "freight"
CATS: dict[str, Callable[[int, int, Draws], Instance]] = {
    "paths": paths.paths,
    "regions": neighbours.regions,
    "arbitrary": neighbours.arbitrary,
    "matching": timetables.matching,
    "scheduling": timetables.scheduling,
    **{kind: partial(legacy.legacy, kind) for kind in legacy.SIZES},
}
WITH_BIDDERS = (FREIGHT, *SOURCING)
KINDS = (PBP, *CATS, *WITH_BIDDERS)
# Beyond these, the kinds that look at all pairs of items would take minutes.
MAX_ITEMS, MAX_BIDS = 5_000, 1_000_000
# A rate card looks at all pairs of a lane and a carrier instead.
MAX_LANES, MAX_PAIRS = 100_000, 10_000_000
_LEAST_ITEMS = {"matching": 8, "L3": 3}


@dataclass(frozen=True)
class Recipe:
    """`density` is for `pbp` alone, and `bidders` for tenders. Only a rate card can do without `bids`."""

    kind: str
    items: int
    bids: int | None
    seed: int
    density: float | None = None
    bidders: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown_name("kind", self.kind, KINDS)
        if self.seed < 0:
            raise InputError(f"the seed must be at least 0, not {self.seed}")
        if (self.density is None) == (self.kind == PBP):
            raise InputError("pbp needs a density, and no other kind takes one")
        if self.bidders is not None and (self.kind not in WITH_BIDDERS or not 1 <= self.bidders <= MAX_ITEMS):
            raise InputError(f"bidders is for freight and the sourcing kinds only, and must be from 1 to {MAX_ITEMS:,}")
        if self.kind in SOURCING:
            self._check("items", self.items, 1, MAX_LANES)
            self._check("bidders", self._carriers, 1, MAX_PAIRS // self.items)
            pairs = self.items * self._carriers
            self._check("bids", self._n_bids, max(self.items, self._carriers), min(pairs, MAX_BIDS))
        elif self.bids is None:
            raise InputError(f"{self.kind} needs a number of bids")
        elif self.density is not None:
            pbp.check_shape(self.items, self.bids, self.density)
        else:
            self._check("items", self.items, _LEAST_ITEMS.get(self.kind, 1), MAX_ITEMS)
            self._check("bids", self.bids, self.items if self.kind == FREIGHT else 1, MAX_BIDS)

    def _check(self, name: str, count: int, least: int, most: int) -> None:
        if not least <= count <= most:
            raise InputError(f"for {self.kind}, {name} must be from {least:,} to {most:,}, not {count}")

    @property
    def _carriers(self) -> int:
        return self.bidders or usual_carriers(self.items)

    @property
    def _n_bids(self) -> int:
        if self.bids is not None:
            return self.bids
        return max(self.items, self._carriers, min(round(QUOTED_SHARE * self.items * self._carriers), MAX_BIDS))

    @property
    def name(self) -> str:
        if self.density is not None:
            return pbp.pbp_name(self.items, self._n_bids, self.density, self.seed)
        size = self.items if self.bids is None else f"{self.items}-{self.bids}"
        return f"{self.kind}_{size}{f'_bidders{self.bidders}' if self.bidders else ''}_seed{self.seed}"

    @property
    def format(self) -> str:
        """The plainest that holds this kind whole."""
        return "orlib" if self.kind == PBP else "json" if self.kind in WITH_BIDDERS else "cats"

    def generate(self) -> Instance:
        if self.density is not None:
            return pbp.generate_pbp(self.items, self._n_bids, self.density, self.seed)
        if self.kind in SOURCING:
            card = rate_card(self.kind, self.items, self._carriers, self._n_bids, Draws(self.seed))
            return replace(card, name=self.name)
        make = CATS.get(self.kind) or partial(freight, carriers=self.bidders)
        return replace(make(self.items, self._n_bids, Draws(self.seed)), name=self.name)


def generate(
    kind: str,
    *,
    items: int,
    bids: int | None = None,
    density: float | None = None,
    bidders: int | None = None,
    seed: int = 0,
) -> Instance:
    """Make a random auction or tender, as `generate` in the config does.

    Args:
        kind: Such as "pbp", "paths", "freight" or "sourcing-breaks".
        items: How many items, or lanes, there are.
        bids: How many bids are made. Only the sourcing kinds have a default: two in five of all possible rates.
        density: For "pbp", which needs it, the chance that a bid covers an item.
        bidders: For "freight" and the sourcing kinds, how many carriers there are. By default it grows with the lanes.
        seed: The same seed gives the same auction.

    Raises:
        InputError: The kind is unknown, or cannot be made with these settings.
    """
    for name, count in {"items": items, "bids": bids, "bidders": bidders, "the seed": seed}.items():
        if count is not None and not isinstance(count, Integral):
            raise InputError(f"{name} must be a whole number, not {count!r}")
    return Recipe(kind, items, bids, int(seed), density, bidders).generate()
