"""Putting the terms that the options give on the auction that a reader made. Most runs give none, and import none."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from setpack.auction.instance import Instance
from setpack.auction.rules import Rules
from setpack.errors import InputError
from setpack.formats.lowering import groups_span_bidders
from setpack.formats.notes import Notes
from setpack.formats.options import ReadOptions
from setpack.formats.tables.table import numbering
from setpack.support.arrays import Ints

if TYPE_CHECKING:
    from setpack.formats.terms.per_item import ItemTerms


def listed_items(options: ReadOptions, notes: Notes) -> "ItemTerms | None":
    if options.items is None:
        return None
    from setpack.formats.terms.per_item import listed_terms

    return listed_terms(options, notes)


def with_terms(
    instance: Instance, options: ReadOptions, items: "ItemTerms | None", notes: Notes, own_rules: Rules | None = None
) -> Instance:
    """Rules come last, the file's own too, since they may name the items and the attributes that the options give."""
    changes: dict[str, Any] = {}
    if options.xor is not None:
        changes["xor_groups"] = _groups(instance, options.xor)
    if options.buy and instance.sense != "buy":
        changes["sense"] = "buy"
    if options.allow_surplus:
        changes["allow_surplus"] = True
    instance = replace(instance, **changes) if changes else instance
    if options.breaks and not instance.divisible.any():
        raise InputError("--breaks is for the price bands of rates, and no bid here is one; pass --divisible")
    if items is not None or options.reserves is not None:
        instance = _with_items(instance, options, items, notes)
    tables = [] if items is None else [items.table]
    if options.bidders is not None:
        from setpack.formats.terms.bidders_file import bidders_table, with_bidder_terms

        tables.append(bidders_table(options, notes))
        instance = with_bidder_terms(instance, tables[-1], options, notes)
    if options.rules is not None:
        from setpack.formats.terms.rules_file import with_rules

        instance = with_rules(instance, options.rules, own_rules or instance.rules, options.decimal, notes)
    elif own_rules is not None:
        instance = replace(instance, rules=own_rules)
    if notes.layout is not None and notes.layout.discounts:
        rules = {} if instance.rules is None else instance.rules.to_dict()
        instance = replace(
            instance, rules=Rules.of(rules | {"discounts": [*rules.get("discounts", ()), *notes.layout.discounts]})
        )
    for table in tables:
        from setpack.formats.terms.attributes import check_attributes

        check_attributes(instance, table, notes)
    if notes.currencies or notes.term_headings:
        from setpack.formats.terms.agreement import doubt_disagreements

        doubt_disagreements(instance, notes)
    return instance


def _with_items(instance: Instance, options: ReadOptions, items: "ItemTerms | None", notes: Notes) -> Instance:
    from setpack.formats.terms.agreement import doubt_replaced_reserves
    from setpack.formats.terms.per_item import reserve_terms, with_item_terms

    if items is not None:
        instance = with_item_terms(instance, items, options)
    if options.reserves is not None:
        reserves = reserve_terms(options, notes)
        instance = with_item_terms(instance, reserves, options)
        if items is not None:
            doubt_replaced_reserves(items, reserves, notes)
    return instance


def _groups(instance: Instance, xor: str) -> Ints | None:
    if xor == "none":
        return None
    if xor == "group":
        if instance.xor_groups is None:
            raise InputError("--xor group needs groups: name their column with --group-column")
        return instance.xor_groups
    if instance.bidders is None:
        raise InputError("--xor bidder needs bidders: name their column with --bidder-column")
    if groups_span_bidders(instance):
        raise InputError("--xor bidder cannot be added to XOR groups that span bidders")
    numbers = numbering()
    return np.array([numbers[bidder] for bidder in instance.bidders.tolist()], np.int32)
