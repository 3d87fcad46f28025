"""The version in which setpack's own formats store an auction: the oldest that holds it, so most releases open it."""

from setpack.auction.instance import Instance

FORMAT_VERSION = 3
# The fields of `Instance` that are maps, or maps of columns. JSON holds them as they are.
TABLES = ("fixed_costs", "bidder_attributes", "item_attributes")


def version_of(instance: Instance) -> int:
    """1 is plain set packing. 2 adds tenders, quantities and rules over whole bids, and 3 all the rest."""
    rules = instance.rules
    in_scenarios = [term for name in rules.scenarios for term in rules.scenario(name).terms] if rules else []
    is_described = any(getattr(instance, field) is not None for field in (*TABLES, "baselines"))
    if is_described or not instance.sums_whole_bids or not all(term.sums_whole_bids for term in in_scenarios):
        return FORMAT_VERSION
    return 1 if instance.is_plain else 2
