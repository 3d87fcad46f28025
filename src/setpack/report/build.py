"""Writes the report of one run: a page that stands alone, and its figures and tables as files."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import yaml
from markupsafe import Markup

from setpack.experiment.config.settings import NO_SUITE
from setpack.report import listings, provenance
from setpack.report.alerts import alerts
from setpack.report.claims import claims, claims_table
from setpack.report.figures import curves, energy, progress, regions, trees
from setpack.report.figures.style import Looks, house_style, looks_of, render
from setpack.report.markup import Table, to_latex, to_markdown
from setpack.report.pair_picker import pairing
from setpack.report.paper import paper_overview, paper_table
from setpack.report.recommendation import answer, divided_overview
from setpack.report.results import Results
from setpack.report.since_previous import since
from setpack.report.statistics import summarise
from setpack.support import atomic

# The figures in the page's section of figures. The others stand beside the text that they support.
GALLERY = {
    "performance-profile": curves.profile_plot,
    "solved-over-time": curves.solved_plot,
    "reached-over-time": curves.reached_plot,
    "progress-proved": progress.proved_progress_plot,
    "progress-open": progress.open_progress_plot,
}
FIGURES = GALLERY | {
    "best-method": regions.regions_plot,
    "tree-nodes": trees.nodes_plot,
    "tree-time": trees.time_plot,
    "energy": energy.energy_plot,
}


class Embedded(NamedTuple):
    title: str
    caption: str
    svg: str  # in base 64


def build_report(run: dict[str, Any], out_dir: Path, previous: dict[str, Any] | None = None) -> None:
    """Write report.html, figures/ and tables/ from a run.json object. The same input gives the same bytes."""
    results = Results(run)
    summaries = summarise(results)
    ranking = [summary.method for summary in summaries]
    declared = looks_of(results.methods)
    looks = {method: declared[method] for method in ranking}  # legends follow this order
    warnings = alerts(results)
    opening, tested, changes = answer(results, summaries, warnings), claims(results), since(previous, run)
    all_tables = [
        listings.summary_table(results, summaries),
        listings.head_to_head_table(opening),
        listings.divided_table(results),
        claims_table(tested),
        paper_table(results),
        listings.instance_table(results, ranking),
        listings.run_table(results),
        listings.metric_table(results),
        changes.table,
        provenance.method_table(results),
        provenance.data_table(results),
    ]
    figures = _write_figures(results, looks, Path(out_dir, "figures"))
    page = _template().render(
        subject="your own study" if run["suite"] == NO_SUITE else f"the {run['suite']} suite",
        pairing=pairing(results, ranking),
        scope=provenance.scope(results),
        solved=bool(results.rows),
        alerts=warnings,
        answer=opening,
        divided_overview=divided_overview(results),
        claims=tested,
        paper_overview=paper_overview(results),
        changes=changes,
        setting=provenance.setting(results),
        config=yaml.safe_dump(run["config"], allow_unicode=True, sort_keys=False),
        looks=looks,
        figures=figures,
        gallery=[name for name in GALLERY if name in figures],
        tables=_write_tables(all_tables, Path(out_dir, "tables")),
    )
    atomic.write_bytes(Path(out_dir, "report.html"), page.encode(errors="replace"))


def _write_figures(results: Results, looks: Looks, folder: Path) -> dict[str, Embedded]:
    embedded = {}
    with house_style():
        for name, draw in FIGURES.items():
            plot = draw(results, looks)
            files = render(plot.figure) if plot else {}
            _replace(folder, name, ("svg", "pdf"), files)
            if plot:
                embedded[name] = Embedded(plot.title, plot.caption, b64encode(files["svg"]).decode())
    return embedded


def _write_tables(all_tables: list[Table], folder: Path) -> dict[str, Table]:
    for table in all_tables:
        files = {"md": to_markdown(table).encode(), "tex": to_latex(table).encode()} if table.rows else {}
        _replace(folder, table.name, ("md", "tex"), files)
    return {table.name: table for table in all_tables if table.rows}


def _replace(folder: Path, name: str, suffixes: Iterable[str], files: Mapping[str, bytes]) -> None:
    """A file that this run cannot make is removed, so that an earlier run's is not mistaken for it."""
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in suffixes:
        if files:
            atomic.write_bytes(folder / f"{name}.{suffix}", files[suffix])
        else:
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)


def _prose(sentence: str, methods: Iterable[str]) -> Markup:
    """Methods' names stand out, since they may be plain words, and no line ends inside 'p < 0.05' or '3 s'."""
    names = "|".join(re.escape(name) for name in sorted(methods, key=len, reverse=True)) or "(?!)"
    text = re.sub(r"(?<=\bp) (?=[<=] )|(?<=\bp [<=]) |(?<=\d) (?=s\b)", "\N{NO-BREAK SPACE}", sentence)
    parts = re.split(rf"(?<![\w-])({names})(?![\w-])", text)
    return Markup().join(Markup("<b>{}</b>").format(part) if index % 2 else part for index, part in enumerate(parts))


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("setpack.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("report.html")
