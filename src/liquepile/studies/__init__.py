"""Designs of many cases, and the sweep that joins the cluster, the analyses and the store.

Names load on first use: a worker needs no Zarr, and a reader of results needs no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from liquepile.studies.design.loading import load_study
    from liquepile.studies.design.study import Study
    from liquepile.studies.results.reading import open_results

__all__ = ["Study", "load_study", "open_results"]

_MODULES = {"Study": "design.study", "load_study": "design.loading", "open_results": "results.reading"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
