"""Award rules from a YAML file or a mapping, checked against the auction's bidders."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.auction.terms.registry import RULES
from setpack.auction.terms.values import Amount, Bidders, Count, PerBidder, Records, Share
from setpack.errors import InputError
from setpack.formats.messages import naming, nearest, quote
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions, is_file, path_of
from setpack.formats.source import Source

_NUMBER = re.compile(r"[-+]?(?:\d[\d_]{0,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][-+]?\d{1,3})?")
_MAY_BE_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2}\.\d{3}")
_PERCENTAGE = re.compile(r"\d{1,3}(\.\d{1,20})? ?%")
_LARGEST_FILE, _DEEPEST = 2**23, 4
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def with_rules(instance: Instance, given: Any, own: Rules | None, decimal: str | None, notes: Notes) -> Instance:
    """`own` are the rules that the auction's file had."""
    if is_file(given):
        with naming(path_of(given)):
            source = Source(given, ReadOptions())
            document = _document(source)
            try:
                rules = Rules.of(_rules(document, set(instance.bidder_names), decimal, is_base=True))
                instance = replace(instance, rules=rules)
            except InputError as error:
                raise InputError(error.cause, line=error.line or _line_at_fault(document, instance, decimal)) from None
        notes.use(f"file {source.path.name}", f"award rules, SHA-256 {source.sha256}")
    else:
        rules = Rules.of(_with_shares(given))
        instance = replace(instance, rules=rules)
    if is_file(given) and not rules.to_dict():
        notes.doubt("--rules holds no rule, so the award is under none")
    elif rules.to_dict() and instance.bidders is None and instance.n_bids > 1:
        notes.doubt("the rules are about bidders, and the bids name none, so each bid counts as a bidder of its own")
    if own is not None and own.to_dict():
        notes.leave_out("the file's own rules", "--rules takes their place")
        if dropped := own.to_dict().keys() - rules.to_dict().keys():
            notes.doubt(f"--rules takes the place of the file's own rules, so {', '.join(sorted(dropped))} is dropped")
    return instance


def _takes_shares(rule: Any) -> bool:
    kind = RULES[rule].kind if rule in RULES else None
    return isinstance(kind.each if isinstance(kind, PerBidder) else kind, Share)


def _with_shares(given: Any, is_share: bool = False) -> Any:
    """A mapping of rules, with each share such as "60%" as a number."""
    if isinstance(given, Mapping):
        return {key: _with_shares(value, is_share or _takes_shares(key)) for key, value in given.items()}
    is_percentage = is_share and isinstance(given, str) and _PERCENTAGE.fullmatch(given.strip())
    return float(given.strip("% \t\n") + "e-2") if is_percentage else given


def _document(source: Source) -> Any:
    """YAML's nodes rather than its values: they know their lines, and `no` and `007` are still text."""
    import yaml

    source.check_code_page()
    if len(source.utf8) > _LARGEST_FILE:
        raise InputError(f"a file of rules may hold {_LARGEST_FILE // 2**20} MiB at most")
    try:
        return yaml.compose(source.utf8.decode().replace("\xa0", " "), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML: {error.problem}", line=line) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("not valid YAML") from None


@contextmanager
def _at(node: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, line=error.line or node.start_mark.line + 1) from None


def _is_null(node: Any) -> bool:
    return node is None or node.tag.endswith(":null")


def _entries(node: Any, what: str) -> Iterator[tuple[Any, Any]]:
    if _is_null(node):
        return
    if node.id != "mapping":
        raise InputError(what, line=node.start_mark.line + 1)
    lines: dict[str, int] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if key.id != "scalar":
            raise InputError(what, line=line)
        if key.value in lines:
            raise InputError(f"{quote(key.value)} is given twice, first on line {lines[key.value]}", line=line)
        lines[key.value] = line
        yield key, value


def _rules(node: Any, bidders: Collection[str], decimal: str | None, is_base: bool) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    for key, value in _entries(node, "rules must be a mapping, with lines such as `max_winners: 3`"):
        with _at(key):
            Rules.of({key.value: None} if is_base else {"scenarios": {"": {key.value: None}}})
            if key.value == "scenarios":
                scenarios = _entries(value, "scenarios must map each name to its rules")
                rules[key.value] = {name.value: _rules(own, bidders, decimal, is_base=False) for name, own in scenarios}
            else:
                rules[key.value] = _value(key.value, value, bidders, decimal)
    return rules


def _value(rule: str, node: Any, bidders: Collection[str], decimal: str | None) -> Any:
    if _is_null(node):
        return None
    if isinstance(kind := RULES[rule].kind, Bidders):
        return [_bidder(rule, name, bidders) for name in (node.value if node.id == "sequence" else [node])]
    if isinstance(kind, PerBidder) and node.id == "mapping":
        caps = _entries(node, f"{rule} must map bidders to numbers")
        return {_bidder(rule, name, bidders): _number(rule, cap, decimal) for name, cap in caps}
    if isinstance(kind, PerBidder | Count | Share | Amount):
        return _number(rule, node, decimal)
    value = _structure(rule, node, decimal)
    try:
        Rules.of({rule: value})
    except InputError:
        for count, entry in enumerate(node.value if node.id == "sequence" else (), 1):
            with _at(entry):  # the shortest list that fails ends with the entry at fault
                Rules.of({rule: value[:count]})
        raise
    return value


def _line_at_fault(node: Any, instance: Instance, decimal: str | None) -> int | None:
    """Of the first entry of a list of rules whose names do not fit the auction. Base rules are checked first."""
    rules = {key.value: value for key, value in _entries(node, "")}
    for rule in (rule for rule, term in RULES.items() if isinstance(term.kind, Records)):
        for entry in () if _is_null(rules.get(rule)) else rules[rule].value:
            try:
                Rules.of({rule: [_structure(rule, entry, decimal)]}).check_each(lambda term: term.check_names(instance))
            except InputError:
                return entry.start_mark.line + 1
    scenarios = _entries(rules.get("scenarios"), "")
    return next(filter(None, (_line_at_fault(own, instance, decimal) for _, own in scenarios)), None)


def _structure(rule: str, node: Any, decimal: str | None, depth: int = 0, is_name: bool = False) -> Any:
    """For a term that parses a value of its own kind. Keys stay text, and so does all that is no number."""
    kind = RULES[rule].kind
    if depth > _DEEPEST:  # an alias can make a node hold itself
        raise InputError(f"{rule} is nested too deeply")
    if node.id == "mapping":
        entries = _entries(node, f"the keys of {rule} must be names")
        naming_keys = kind.naming_keys if isinstance(kind, Records) else ()
        return {
            key.value: _structure(rule, value, decimal, depth + 1, is_name or key.value in naming_keys)
            for key, value in entries
        }
    if node.id == "sequence":
        return [_structure(rule, one, decimal, depth + 1, is_name) for one in node.value]
    if isinstance(kind, Records) and not node.style:
        if not node.value or (_is_null(node) and not is_name):
            return None
        if is_name:
            return node.value
        if node.value.casefold() in _TRUTHS:
            return _TRUTHS[node.value.casefold()]
    with _at(node):
        return node.value if node.style else _scalar(rule, node.value.strip(), decimal)


def _bidder(rule: str, node: Any, bidders: Collection[str]) -> str:
    with _at(node):
        if node.id != "scalar":
            raise InputError(f"{rule} must be a list of bidders, such as [Acme, Beta]")
        if node.value not in bidders:
            raise InputError(f"{rule}: unknown bidder {quote(node.value)}{nearest(node.value, bidders)}")
    return str(node.value)


def _number(rule: str, node: Any, decimal: str | None) -> Any:
    with _at(node):
        if node.id != "scalar":
            or_map = ", or a map from bidders to numbers" if isinstance(RULES[rule].kind, PerBidder) else ""
            raise InputError(f"{rule} must be a number{or_map}")
        value = _scalar(rule, node.value.strip(), decimal)
        Rules.of({rule: value[:60] if isinstance(value, str) else value})
    return value


def _scalar(rule: str, text: str, decimal: str | None) -> Any:
    if not _takes_shares(rule) and decimal != "point" and _MAY_BE_THOUSANDS.fullmatch(text):
        thousands, fraction = text.replace(".", ""), f"{text}0" if float(text) % 1 else f"{float(text):g}"
        raise InputError(f"{rule}: {quote(text)} is ambiguous: write {thousands} or {fraction}")
    if _NUMBER.fullmatch(text):
        return int(text.replace("_", "")) if text.replace("_", "").isdigit() else float(text.replace("_", ""))
    return _with_shares(text, _takes_shares(rule))
