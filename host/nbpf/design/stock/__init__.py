"""The list of capacitors on hand. Each row is taken, or passed over with a reason, or refused."""

from pathlib import Path

from nbpf.design.inventory import Inventory
from nbpf.design.stock.reading import MAX_STOCK_BYTES, PartsList, read_parts_list

__all__ = ["MAX_STOCK_BYTES", "PartsList", "read_parts_list", "read_stock"]


def read_stock(path: Path) -> Inventory:
    """The capacitors alone, for `design(stock=...)`. `read_parts_list` also gives the report."""
    return read_parts_list(path).capacitors
