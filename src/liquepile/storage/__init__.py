"""A crash-safe table of cases in Zarr, with one writer and any number of readers."""

from liquepile.storage.names import own_name
from liquepile.storage.patience import BRIEFLY, insist
from liquepile.storage.places import Address, is_vacant
from liquepile.storage.table import ALWAYS, Table
from liquepile.storage.writer import Column, Writer, create_table

__all__ = [
    "ALWAYS",
    "BRIEFLY",
    "Address",
    "Column",
    "Table",
    "Writer",
    "create_table",
    "insist",
    "is_vacant",
    "own_name",
]
