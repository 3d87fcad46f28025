"""The tables that `peers.py` prints."""

import numpy as np
import pandas as pd
from peer_solvers import PEERS

SHIFT = 0.1
# Best-known values are printed to about this many digits.
SAME = 1e-7


def table_of(rows, time_limit):
    """A run without a proof, or with a late one, counts at the limit."""
    runs = pd.DataFrame(rows)
    runs["bids"] = runs.groupby("file")["bids"].transform("max")
    runs["proved"] &= runs["seconds"] <= time_limit
    runs["counted"] = runs["seconds"].where(runs["proved"], time_limit)
    runs["reached"] = runs["value"] >= runs["best_known"] * (1 - SAME)
    return runs


def summary(runs):
    by_solver = runs.groupby("solver", sort=False)
    mean = by_solver["counted"].agg(lambda seconds: np.exp(np.log(seconds + SHIFT).mean()) - SHIFT)
    columns = {"proved": by_solver["proved"].sum(), "best known reached": by_solver["reached"].sum()}
    base = "auto" if "auto" in mean else mean.idxmin()
    columns |= {"mean seconds": mean.round(3), f"times {base}'s": (mean / mean[base]).round(1)}
    return pd.DataFrame(columns)


def by_file(runs):
    cells = [f"{run.seconds:.3f} s" if run.proved else f"({run.value:.10g})" for run in runs.itertuples()]
    return runs.assign(cell=cells).pivot_table("cell", "file", "solver", aggfunc="first", sort=False)


def remarks(runs):
    for file, rows in runs.groupby("file", sort=False):
        best, peers, ours = rows["value"].max(), rows[rows["solver"].isin(PEERS)], rows[rows["solver"] == "auto"]
        if best > rows["best_known"].max() * (1 + SAME):
            yield f"{file}: {best:.10g} beats the best-known value"
        for run in rows[rows["proved"] & (rows["value"] < best * (1 - SAME))].itertuples():
            yield f"{file}: CONTRADICTION, {run.solver} proved {run.value:.10g} but {best:.10g} was found"
        for run in ours.itertuples():
            if run.counted > 1.5 * peers["counted"].min() + 0.2 or (peers["proved"].any() and not run.proved):
                yield f"{file}: a peer is clearly faster than auto"
            if run.value < peers["value"].max() * (1 - SAME):
                yield f"{file}: a peer has a better value than auto"


def print_tables(runs):
    print("Seconds to a proof, or in brackets the value without one\n")
    print(by_file(runs).to_markdown(disable_numparse=True))
    groups = [
        *runs.groupby("dataset", sort=False),
        ("emse, up to 200 bids", runs[(runs["dataset"] == "emse") & (runs["bids"] <= 200)]),
    ]
    for name, rows in groups:
        if len(rows):
            print(f"\n{name}: {rows['file'].nunique()} files; geometric mean shifted by {SHIFT} s\n")
            print(summary(rows).to_markdown())
    print("", *remarks(runs), sep="\n")
