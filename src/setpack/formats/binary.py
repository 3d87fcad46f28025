"""The workflow's canonical form of an instance: an .npz that loses nothing but the name, and holds no pickle."""

import json
import zipfile
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from setpack.auction.instance import Instance
from setpack.auction.rates import Rates
from setpack.errors import InputError
from setpack.formats.versions import FORMAT_VERSION, TABLES, version_of
from setpack.support.atomic import replacing

_ARRAYS = (
    "prices",
    "bid_starts",
    "bid_items",
    "xor_groups",
    "reserves",
    "bid_units",
    "quantities",
    "fallbacks",
    "quantity_decimals",
    "baselines",
)
_OF_RATES = ("band_starts", "up_to", "prices", "min_units")
_LABELS = ("bid_ids", "item_names", "bidders")


def save(instance: Instance, path: str | PathLike[str]) -> None:
    """The same auction gives the same bytes."""
    arrays: dict[str, NDArray[Any]] = {
        "format_version": np.array(version_of(instance), np.int64),
        "n_items": np.array(instance.n_items, np.int64),
    }
    for field in _ARRAYS + _LABELS:
        if (array := getattr(instance, field)) is not None:
            arrays[field] = _as_json(array.tolist()) if field in _LABELS else array
    if not instance.is_plain:
        rules = instance.rules and instance.rules.to_dict()
        arrays["terms"] = _as_json({"sense": instance.sense, "allow_surplus": instance.allow_surplus, "rules": rules})
    if tables := {field: table for field in TABLES if (table := getattr(instance, field))}:
        arrays["tables"] = _as_json(tables)
    if (rates := instance.rates) is not None:
        arrays |= {f"rate_{field}": getattr(rates, field) for field in _OF_RATES} | {"breaks": _as_json(rates.breaks)}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for field, array in arrays.items():
            # A bare ZipInfo carries a fixed date.
            with archive.open(zipfile.ZipInfo(f"{field}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _as_json(content: Any) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(content).encode(), np.uint8)


def load(path: str | PathLike[str]) -> Instance:
    """The instance takes its name from the file."""
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            if (version := int(stored["format_version"])) > FORMAT_VERSION:
                raise InputError(f"its format_version is {version}, and this setpack reads up to {FORMAT_VERSION}")
            fields: dict[str, Any] = {field: stored[field] for field in _ARRAYS if field in stored}
            labels = {field: json.loads(stored[field].tobytes()) for field in _LABELS if field in stored}
            for member in ("terms", "tables"):
                fields |= json.loads(stored[member].tobytes()) if member in stored else {}
            if "breaks" in stored:
                bands = {field: stored[f"rate_{field}"] for field in _OF_RATES}
                fields["rates"] = Rates(**bands, breaks=json.loads(stored["breaks"].tobytes()))
            return Instance(n_items=int(stored["n_items"]), name=Path(path).stem, **fields, **labels)
    except InputError as error:
        raise InputError(error.cause, path) from None
    except (OSError, EOFError, KeyError, TypeError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        raise InputError(f"cannot be read as a stored instance: {error}", path) from None
