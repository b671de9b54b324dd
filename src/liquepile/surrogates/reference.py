"""The results of the reference study, which come with the package."""

from importlib.resources import as_file, files

import pandas as pd
import xarray as xr

from liquepile.studies.results.outcomes import Status

RESULTS = files("liquepile") / "data" / "reference.parquet"


def reference_results() -> xr.Dataset:
    """One row for each case and static code, as a store has them. `study` and `row` say where it came from."""
    with as_file(RESULTS) as path:
        table = pd.read_parquet(path)
    results = xr.Dataset({name: ("case", column.to_numpy()) for name, column in table.items()})
    results["status"].attrs = {
        "flag_values": [int(status) for status in Status],
        "flag_meanings": " ".join(status.name.lower() for status in Status),
    }
    return results.assign_attrs(table.attrs)
