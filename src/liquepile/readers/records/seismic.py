"""SAC and miniSEED, through ObsPy. Neither format can be trusted for a unit, so the user gives it."""

import io
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from liquepile.errors import InputError
from liquepile.readers.records import directions
from liquepile.readers.records.channel import DEEPEST_VAULT, Channel

_OBSPY_NAMES = {"SAC": "SAC", "SAC text": "SACXY", "miniSEED": "MSEED"}
_SAC_HEADER, _SAC_VERSION = 632, slice(304, 308)
_SAC_VERSIONS = {version.to_bytes(4, order) for version in (6, 7) for order in ("little", "big")}
_SAC_TEXT = re.compile(rb"(?:[-+ .\deE]{60,80}\r?\n){14}(?:[- \d]{40,55}\r?\n){8}")
_SAC_QUANTITIES = {6: "displacement", 7: "velocity"}
_SEED = re.compile(rb"[\d \0]{6}(?:[DRQM][ \0].{0,56}\0|V 0[01]\d)", re.DOTALL)


def format_of(data: bytes) -> str | None:
    """The format's name, if it is one of these. This needs no ObsPy."""
    if _SEED.match(data):
        return "miniSEED"
    if data.startswith(b"MS\x03"):
        return "miniSEED 3"
    if len(data) >= _SAC_HEADER and data[_SAC_VERSION] in _SAC_VERSIONS:
        return "SAC"
    header = _SAC_TEXT.match(data)
    return "SAC text" if header and b"-12345" in header[0] else None


def parse(data: bytes, name: str, kind: str) -> list[Channel]:
    """A channel for each trace of samples."""
    if kind not in _OBSPY_NAMES:
        raise InputError(f"{name} is {kind}, which is not read. Convert it to miniSEED 2 or SAC.")
    traces, notes = _traces(data, name, kind)
    pieces = Counter(trace.id for trace in traces)
    firsts = {trace.id: trace for trace in reversed(traces)}
    codes = Counter(trace.stats.channel for trace in firsts.values())
    channels = []
    for identifier, count in pieces.items():
        stats = firsts[identifier].stats
        sac = stats.get("sac", {})
        if sac.get("iftype", 1) != 1 or not sac.get("leven", 1):
            raise InputError(f"{name} is SAC, but not an evenly sampled history. Use the acceleration file.")
        if quantity := _SAC_QUANTITIES.get(sac.get("idep")):
            raise InputError(f"{name} declares {quantity} in its SAC header. Use the acceleration file.")
        values = np.asarray(firsts[identifier].data, dtype=np.float64)
        fault = None
        if count > 1:
            fault = f"gaps or overlaps break {identifier} into {count} pieces. Merge them, or cut out one."
        elif not np.isfinite(values).all():
            fault = f"{identifier} holds a value that is not a finite number. Repair or replace the file."
        channels.append(
            Channel(
                stats.channel if codes[stats.channel] == 1 else identifier,
                values,
                dt=float(f"{stats.delta:.7g}"),  # SAC keeps it in single precision
                upright=directions.is_vertical(stats.channel) or sac.get("cmpinc") in (0, 180),
                buried=sac.get("stdp", 0) > DEEPEST_VAULT,
                notes=notes,
                aliases=(identifier,),
                seismometer=bool(re.fullmatch(r"[A-Z][HL]\w", stats.channel)) and sac.get("idep") != 8,
                fault=fault,
            )
        )
    return channels


def _traces(data: bytes, name: str, kind: str) -> tuple[list[Any], tuple[str, ...]]:
    """The traces that hold numbers, and any sign that part of the file was not read."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            import obspy
        except ImportError:
            raise InputError(
                f"{name} is a {kind} file. Reading it needs ObsPy: `pip install 'liquepile[obspy]'`."
            ) from None
        try:
            stream = obspy.read(io.BytesIO(data), format=_OBSPY_NAMES[kind])
        except Exception as error:  # ObsPy raises plain exceptions too
            cause = " ".join(str(error).split())[:200]
            raise InputError(f"{name} opens as {kind}, but ObsPy cannot read it: {cause}") from None
    traces = [trace for trace in stream if trace.data.dtype.kind in "iuf" and trace.data.size]
    if not traces:
        raise InputError(f"{name} is a {kind} file with no samples. Get a fresh copy.")
    damage = [str(note.message) for note in caught if "MSEED" in note.category.__name__]
    return traces, tuple(f"the file may be damaged. ObsPy says: {text}" for text in damage[:1])
