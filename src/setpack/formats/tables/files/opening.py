"""Reading the bids in one or more files of tables."""

from setpack.auction.instance import Instance
from setpack.formats.messages import naming, quote
from setpack.formats.source import Source, plain_name
from setpack.formats.tables.body import Table
from setpack.formats.tables.context import Context
from setpack.formats.tables.doubts.sense import doubt_file_name
from setpack.formats.tables.files import delimited
from setpack.formats.tables.files.sheet import Looks
from setpack.formats.tables.read import layout_for, read_tables


def read(source: Source, delimiter: str | None = None) -> Instance:
    """Its further files are a bidder's each, unless they name their bidders."""
    context = Context(source.options, source.notes, source.listed_items, is_workbook=bool(source.workbook_kind))
    layout, tables, looks = layout_for(context), list[Table](), list[Looks]()
    if source.others and source.options.layout is None:
        layout.bidders_in = "files"
    for each in (source, *source.others):
        with naming(each.path):
            if each.workbook_kind:
                from setpack.formats.tables.files import workbook  # a CSV file does not wait for its libraries

                context.notes.unit = "row"
                own, own_looks = zip(*workbook.tables_in(each, context), strict=True)
                looks += own_looks
            else:
                chosen = source.options.delimiter or delimiter or delimited.find_delimiter(each)
                context.comma_delimited, own = chosen == ",", (Table(delimited.rows_of(each, chosen, context)),)
        for table in own if source.others or layout.bidders_in == "files" else ():
            table.name = plain_name(each.path).stem
        tables += own
    instance = read_tables(tables, context)
    for one in looks:
        workbook.doubt_looks(one, context)
    is_price_list = instance.bidders is None and instance.n_bids > 1 and len(instance.bid_items) == instance.n_items
    if source.options.sheet and is_price_list and any("another sheet" in why for _, why in source.notes.left_out):
        remedy = "if each holds one bidder's prices, leave out --sheet"
        context.unsure(f"no bids on sheet {quote(source.options.sheet)} compete, and no other sheet is read; {remedy}")
    doubt_file_name(source.path.stem, context)
    return instance
