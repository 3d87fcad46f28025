"""The tables that `peers.py` prints."""

import numpy as np
import pandas as pd
from peer_solvers import PEERS

SHIFT = 0.1
# Best-known values are printed to about this many digits.
SAME = 1e-7


def above(first, second):
    return first - SAME * np.minimum(abs(first), 1e300) > second


def table_of(rows, time_limit):
    """A run without a proof, or with a late one, counts at the limit."""
    runs = pd.DataFrame(rows).astype({"value": float, "bound": float, "best_known": float})
    runs[["bids", "sign"]] = runs.groupby("file")[["bids", "sign"]].transform("max")
    runs["merit"] = (runs["sign"] * runs["value"]).fillna(-np.inf)  # more is better, in a tender too
    runs["ceiling"] = (runs["sign"] * runs["bound"]).fillna(np.inf)
    runs["proved"] &= runs["seconds"] <= time_limit
    runs["counted"] = runs["seconds"].where(runs["proved"], time_limit)
    runs["reached"] = ~above(runs["sign"] * runs["best_known"], runs["merit"]) & runs["best_known"].notna()
    return runs


def summary(runs):
    by_solver = runs.groupby("solver", sort=False)
    mean = by_solver["counted"].agg(lambda seconds: np.exp(np.log(seconds + SHIFT).mean()) - SHIFT)
    columns = {"proved": by_solver["proved"].sum(), "best known reached": by_solver["reached"].sum()}
    base = "auto" if "auto" in mean else mean.idxmin()
    columns |= {"mean seconds": mean.round(3), f"times {base}'s": (mean / mean[base]).round(1)}
    return pd.DataFrame(columns)


def by_file(runs):
    cells = [
        f"{run.seconds:.3f} s" if run.proved else f"{run.value:.10g} ({run.bound:.7g})" for run in runs.itertuples()
    ]
    return runs.assign(cell=cells).pivot_table("cell", "file", "solver", aggfunc="first", sort=False)


def remarks(runs):
    for file, rows in runs.groupby("file", sort=False):
        best, peers, ours = rows["merit"].max(), rows[rows["solver"].isin(PEERS)], rows[rows["solver"] == "auto"]
        if above(best, (rows["sign"] * rows["best_known"]).max()):
            yield f"{file}: {abs(best):.10g} beats the best-known value"
        for run in rows[above(best, rows["ceiling"].where(~rows["proved"], rows["merit"]))].itertuples():
            yield f"{file}: CONTRADICTION, {run.solver} ruled out {abs(best):.10g}, which was found"
        for run in ours.itertuples():
            if run.counted > 1.3 * peers["counted"].min() + 0.2 or (peers["proved"].any() and not run.proved):
                yield f"{file}: a peer is clearly faster than auto"
            if above(peers["merit"].max(), run.merit):
                yield f"{file}: a peer has a better value than auto"
            if not run.proved and run.ceiling > peers["ceiling"].min() + 1e-6:
                yield f"{file}: a peer has a tighter bound than auto"


def print_tables(runs):
    print("Seconds to a proof, or without one the value and in brackets the bound\n")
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
