"""Reading instances from files."""

from os import PathLike
from pathlib import Path

import numpy as np

from setpack.arrays import pack, transpose
from setpack.instance import Instance


def read(path: str | PathLike[str], format: str | None = None) -> Instance:
    tokens = iter(Path(path).read_text().split())
    n_items, n_bids = int(next(tokens)), int(next(tokens))
    prices = np.array([float(next(tokens)) for _ in range(n_bids)])
    starts, bids = pack([int(next(tokens)) - 1 for _ in range(int(next(tokens)))] for _ in range(n_items))
    return Instance(prices, *transpose(starts, bids, n_bids), n_items, name=Path(path).stem)
