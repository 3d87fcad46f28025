"""The tables of results: by method, by instance and by run."""

from collections.abc import Callable, Sequence
from statistics import fmean

from setpack.experiment.run_data import NOT_APPLICABLE, UNFINISHED
from setpack.report import wording
from setpack.report.duels import SIGNIFICANCE, Score, best_methods
from setpack.report.markup import Cell, Table
from setpack.report.recommendation import Answer
from setpack.report.results import Results, Solve
from setpack.report.statistics import SHIFT_SECONDS, Spread, Summary, common_instances
from setpack.report.wording import NOTHING, amount, count, counted, percent, seconds


def number(value: float | None, form: Callable[[float], str] = count, style: str = "") -> Cell:
    return Cell(NOTHING, style="faint") if value is None else Cell(form(value), value, style)


def summary_table(results: Results, summaries: Sequence[Summary]) -> Table:
    rare = {
        "Infeasible": [each.infeasible for each in summaries],
        "No award": [each.unknown for each in summaries],
        "Out of memory": [each.out_of_memory for each in summaries],
        "Not applicable": [each.not_applicable for each in summaries],
    }
    columns = {
        "Method": [Cell(each.method, style="method") for each in summaries],
        "Kind": [Cell("heuristic" if results.is_heuristic(each.method) else "exact") for each in summaries],
        "Proved": _column([each.proved for each in summaries], count, max),
        "Unproved": _column([each.unproved for each in summaries], count),
        **{title: _column(counts, count) for title, counts in rare.items() if any(one.high for one in counts)},
        "Errors": [number(each.errors, style="error" if each.errors else "") for each in summaries],
        "Time to proof (s)": _column([each.proof_seconds for each in summaries], seconds, min),
        "Mean gap": _column([each.gap for each in summaries], percent, min),
        "Best known reached": _column([each.reached for each in summaries], count, max),
        "Mean shortfall": _column([each.shortfall for each in summaries], percent, min),
        "Time to best known (s)": _column([each.reach_seconds for each in summaries], seconds, min),
    }
    caption = (
        f"Counts cover {counted(len(results.instances), 'instance')}; means cover the "
        f"{len(common_instances(results))} that all compared methods answered. "
        f"Times are geometric means shifted by {SHIFT_SECONDS} s, in which a miss counts at the time limit. "
        "The gap is to the method's own bound, the shortfall to the best-known value."
    )
    if "Infeasible" in columns:
        caption += " A proof that no award is possible counts as proved, and as reaching the best known."
    if any(len(results.seeds(method)) > 1 for method in results.methods):
        caption += " Figures are means over seeds, with their range where seeds differ; errors are totals."
    return Table(
        "summary", caption, list(columns), "ll" + "r" * (len(columns) - 2), list(zip(*columns.values(), strict=True))
    )


def _column(
    spreads: Sequence[Spread | None], form: Callable[[float], str], best: Callable[[list[float]], float] | None = None
) -> list[Cell]:
    """The best figure is marked, unless all read the same."""
    means = [spread.mean for spread in spreads if spread]
    top = form(best(means)) if best and len(set(map(form, means))) > 1 else None
    cells = []
    for spread in spreads:
        if spread is None:
            cells.append(number(None))
        else:
            text, low, high = map(form, spread)
            cells.append(Cell(text, spread.mean, "best" if text == top else "", "" if low == high else f"{low}–{high}"))
    return cells


def head_to_head_table(answer: Answer) -> Table:
    rows = [
        [
            Cell(method, style="method"),
            *map(number, each),
            number(each.p_value, wording.p_value),
            Cell(_verdict(each)),
        ]
        for method, each in answer.scores.items()
    ]
    caption = (
        f"{answer.leader} against each other method, on the instances that both answered. A proof beats none and the "
        "faster proof wins; without one, and against a heuristic, the better value wins, then the sooner. "
        "p is from a two-sided sign test."
    )
    return Table("head-to-head", caption, ["Against", "Wins", "Losses", "Ties", "p", "It is"], "lrrrrl", rows)


def _verdict(score: Score) -> str:
    if score.wins == score.losses:
        return "tied" if sum(score) else "not compared"
    side = "ahead" if score.wins > score.losses else "behind"
    return f"clearly {side}" if score.p_value < SIGNIFICANCE else f"{side}, not clearly"


def instance_table(results: Results, methods: Sequence[str]) -> Table:
    absent = {(row.instance, row.method): Cell("n/a", style="faint") for row in results.not_applicable}
    absent |= {(solve.instance, solve.method): _failure(solve) for solve in results.errors}
    rows = []
    for name, typical in results.typical.items():
        best = best_methods(results, name) if len(typical) > 1 else []
        outcomes = [
            _outcome(results, typical[method], method in best)
            if method in typical
            else absent.get((name, method), number(None))
            for method in methods
        ]
        facts = [number(results.fact(name, "bids")), number(results.fact(name, "density"), percent)]
        rows.append([Cell(name), *facts, _best_known(results, name), *outcomes])
    caption = (
        "Seconds to a proof. Without one, in brackets: = for the best-known value, or the shortfall from it. "
        "Bold is best or tied for best. With several seeds, the median run."
    )
    if any(results.is_record(name, value) for name, value in results.best_found.items()):
        caption += " ★ marks a new best-known value."
    if any(results.sense(name) == "buy" for name in results.instances):
        caption += " ↓ marks a tender, where lower is better."
    if results.not_applicable:
        caption += " n/a: the method does not take this kind of auction."
    header = ["Instance", "Bids", "Density", "Best known", *methods]
    return Table("instances", caption, header, "l" + "r" * (len(header) - 1), rows)


def _best_known(results: Results, name: str) -> Cell:
    if (best := results.best_known(name)) is None:
        return Cell("infeasible") if name in results.proved else number(None)
    cell = _value(results, name, best)
    return cell._replace(text=f"↓ {cell.text}") if results.sense(name) == "buy" else cell


def _value(results: Results, name: str, value: float) -> Cell:
    return Cell(f"★ {amount(value)}", value, "record") if results.is_record(name, value) else number(value, amount)


def _outcome(results: Results, solve: Solve, best: bool) -> Cell:
    if solve.proved:
        return number(solve.seconds, seconds, "best" if best else "")
    shortfall = results.shortfall(solve)
    after_every_proof = 1e9 * (1 + shortfall)
    text = "no award" if not solve.has_award else percent(shortfall) if shortfall else "="
    return Cell(f"({text}{', memory' if solve.out_of_memory else ''})", after_every_proof, "best" if best else "faint")


def run_table(results: Results) -> Table:
    header = ["Instance", "Method", "Seed", "Outcome", "Value", "Bound", "Gap", "Nodes", "Cuts"]
    header += ["Time (s)", "Preprocessing (s)", "To value (s)"]
    metrics, rows = _metric_names(results), []
    for solve in results.rows:
        identity = [Cell(solve.instance), Cell(solve.method, style="method"), number(solve.seed, str)]
        own = (number(solve.details.get("metrics", {}).get(name), _metric) for name in metrics)
        rows.append([*identity, *_measures(results, solve), *own])
    caption = "A row per run. Its time includes its preprocessing."
    return Table("runs", caption, [*header, *metrics], "llrl" + "r" * (8 + len(metrics)), rows)


def metric_table(results: Results) -> Table:
    metrics, rows = _metric_names(results), []
    for method in results.methods:
        given = [solve.details.get("metrics", {}) for solve in results.answers if solve.method == method]
        values = [[one[name] for one in given if name in one] for name in metrics]
        if any(values):
            means = (number(fmean(each) if each else None, _metric) for each in values)
            rows.append([Cell(method, style="method"), *means])
    caption = "The figures that solvers gave of themselves, as means over the runs that gave them."
    return Table("metrics", caption, ["Method", *metrics], "l" + "r" * len(metrics), rows)


def _metric_names(results: Results) -> list[str]:
    return list(dict.fromkeys(name for solve in results.answers for name in solve.details.get("metrics", {})))


def _metric(value: float) -> str:
    return count(round(value)) if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def outcome_text(solve: Solve) -> str:
    stopped = solve.stop_reason.replace("_", " ") or solve.status
    return {"optimal": "proved", "infeasible": "infeasible", "unknown": f"no award, {stopped}"}.get(
        solve.status, stopped
    )


def _measures(results: Results, solve: Solve) -> list[Cell]:
    if solve.failed:
        return [_failure(solve), *[number(None)] * 8]
    if solve.status == NOT_APPLICABLE:
        return [Cell("not applicable", style="faint"), *[number(None)] * 8]
    return [
        Cell(outcome_text(solve)),
        _value(results, solve.instance, solve.objective) if solve.has_award else number(None),
        number(solve.bound, amount if solve.proved else wording.bound),
        number(solve.gap if solve.has_award and solve.bound is not None else None, percent),
        number(solve.nodes),
        number(solve.cuts),
        number(solve.seconds, seconds),
        number(solve.preprocessing_seconds or None, seconds),
        number(solve.value_seconds if solve.has_award else None, seconds),
    ]


def divided_table(results: Results) -> Table:
    """These had many processors, so they are shown apart and never ranked."""
    header = ["Instance", "Method", "Seed", "Outcome", "Value", "Bound", "Pieces", "Open", "Wall (s)", "Processor (s)"]
    rows = [
        [Cell(solve.instance), Cell(solve.method, style="method"), number(solve.seed, str), *_divided_measures(solve)]
        for solve in results.divided
    ]
    caption = (
        "Wall time counts while any job of the solve was running, and processor time adds up all of them. "
        "Both cover every run that has worked on it, and so does the count of pieces."
    )
    return Table("divided", caption, header, "llrl" + "r" * 6, rows)


def _divided_measures(solve: Solve) -> list[Cell]:
    if not solve.has_award:
        return [_failure(solve), *[number(None)] * 6]
    return [
        Cell(outcome_text(solve)),
        number(solve.objective, amount),
        number(solve.bound, amount if solve.proved else wording.bound),
        number(solve.details.get("pieces")),
        number(len(solve.details.get("open_pieces", ()))),
        number(solve.wall_seconds, seconds),
        number(solve.cpu_seconds, seconds),
    ]


def _failure(solve: Solve) -> Cell:
    return Cell(UNFINISHED if solve.stop_reason == UNFINISHED else "error", style="error")
