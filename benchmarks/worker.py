"""Answers a JSON request on each line of its input. For setpack's methods it uses the public API of any release."""

import json
import os
import sys

import setpack


def by_method(instance, solver, **limits):
    result = setpack.solve(instance, solver, **limits)
    return result.objective, result.bound, result.status == "optimal", result.seconds


def by_peer(instance, solver, time_limit, threads, seed):
    import numpy as np
    from peer_solvers import PEERS
    from plain_model import plain_model

    from setpack.auction.checks import check_allocation

    values, proved, least_cost, seconds = PEERS[solver](plain_model(instance), time_limit, threads)
    winners = None if values is None else np.flatnonzero(np.array(values[: instance.n_bids]) > 0.5).tolist()
    value = None if winners is None else check_allocation(instance, winners)
    bound = None if abs(least_cost) > 1e19 else least_cost if instance.sense == "buy" else -least_cost
    return value, bound, bool(proved), seconds


def main():
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # solvers print
    for line in sys.stdin:
        request = json.loads(line)
        instance = setpack.read(request.pop("path"), **request.pop("options"))
        print(file=answers, flush=True)
        outcome = (by_peer if request.pop("is_peer") else by_method)(instance, **request)
        facts = {"bids": instance.n_bids, "sign": -1 if getattr(instance, "sense", "sell") == "buy" else 1}
        print(
            json.dumps(facts | dict(zip(("value", "bound", "proved", "seconds"), outcome, strict=True))),
            file=answers,
            flush=True,
        )


if __name__ == "__main__":
    main()
