"""Earthquake records from files. A format is recognised by its content, never by the file's name."""

import contextlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePath
from typing import NamedTuple

from liquepile.errors import InputError
from liquepile.motions.record import MAX_POINTS, Record
from liquepile.readers.records import (
    afad,
    asa,
    card_header,
    columns,
    cosmos,
    csmip,
    cwa,
    directions,
    esm,
    fellows,
    geonet,
    jma,
    knet,
    knet_csv,
    layout,
    peer,
    seismic,
    smc,
    statements,
    volume1,
)
from liquepile.readers.records.channel import Channel
from liquepile.readers.records.side_columns import without_side_columns
from liquepile.readers.table import parse_grid
from liquepile.readers.text import decode, read_bytes
from liquepile.readers.workbook import is_workbook

_LONGEST_TITLE = 10  # lines above a format's own header
_LONGEST_HEADER = 100
_MOST_LINES = 2 * MAX_POINTS  # room for a blank line after each


class _Format(NamedTuple):
    """`signature` starts one of the first `reach` lines. `confirm` tells apart formats that share it."""

    signature: str
    parse: Callable[[list[str], str, int], list[Channel]]
    confirm: Callable[[list[str], int], bool] | None = None
    reach: int = _LONGEST_TITLE


# Tried in order. What none of them claims is read as plain columns.
_TEXT_FORMATS = {
    "K-NET or KiK-net ASCII": _Format(knet.SIGNATURE, knet.parse),
    "ESM": _Format(esm.SIGNATURE, esm.parse),
    "USGS SMC": _Format(smc.SIGNATURE, smc.parse),
    "COSMOS": _Format(cosmos.SIGNATURE, cosmos.parse),
    "GeoNet": _Format(geonet.SIGNATURE, geonet.parse, geonet.recognises),
    "CSMIP V2": _Format(csmip.SIGNATURE, csmip.parse, csmip.recognises),
    "CSMIP or RENADIC V1": _Format(volume1.SIGNATURE, volume1.parse),
    "BHRC V1": _Format(volume1.BHRC_SIGNATURE, volume1.parse),
    "UNAM ASA": _Format(asa.SIGNATURE, asa.parse, reach=_LONGEST_HEADER),
    "title, peak, step, count and format": _Format(
        card_header.SIGNATURE, card_header.parse, card_header.recognises
    ),
}
_TABLE_FORMATS = {
    "JMA CSV": _Format(jma.SIGNATURE, jma.parse),
    "K-NET or KiK-net CSV": _Format(knet_csv.SIGNATURE, knet_csv.parse),
    "CWA": _Format(cwa.SIGNATURE, cwa.parse, reach=_LONGEST_HEADER),
    "AFAD": _Format(afad.SIGNATURE, afad.parse, reach=_LONGEST_HEADER),
}


class Reading(NamedTuple):
    """A record as read (m/s2, unprocessed), and what its file says about it."""

    record: Record
    format: str
    component: str
    borehole: bool
    doubts: tuple[str, ...]
    other: str | None = None
    """The `component` that picks the other horizontal channel, if the file seems to hold it."""
    upright: str | None = None
    """The same for the vertical channel."""


def read_record(
    path: str | Path, *, unit: str | None = None, dt: float | None = None, component: str | int | None = None
) -> Reading:
    """One component of a record file. See `parse_record`."""
    return parse_record(read_bytes(path), str(path), unit=unit, dt=dt, component=component)


def parse_record(
    data: bytes,
    name: str,
    *,
    unit: str | None = None,
    dt: float | None = None,
    component: str | int | None = None,
) -> Reading:
    """One component of the file `name`, whose content is `data`.

    `unit` and `dt` (s) are needed where the file states none, and must agree with it where it does.
    `component` is a channel's name or its position from 1.
    """
    kind, channels = _channels(data, name)
    return _reading(kind, channels, _choose(channels, component, name), name, unit, dt)


def read_beside(
    path: str,
    main: Record,
    *,
    unit: str | None,
    dt: float | None,
    component: str | None,
    usual: str | None,
    upright: bool = False,
) -> Reading:
    """A fellow of `main`, whose step and `usual` component serve where this file needs them.

    For the `upright` fellow, a file's only vertical channel comes before the usual one.
    """
    name = PurePath(path).name  # a server must not show its folders
    kind, channels = _channels(read_bytes(path), name)
    verticals = [position for position, channel in enumerate(channels, 1) if channel.vertical]
    if upright and component is None and len(verticals) == 1:
        position = verticals[0]
    else:
        position = _choose(channels, usual if component is None and len(channels) > 1 else component, name)
    dt = dt or (None if channels[position - 1].dt else main.dt)
    return _reading(kind, channels, position, name, unit, dt, upright)


def _reading(
    kind: str,
    channels: list[Channel],
    position: int,
    name: str,
    unit: str | None,
    dt: float | None,
    upright: bool = False,
) -> Reading:
    channel = _with_clues(channels, position - 1, PurePath(name).name)
    read = channel.to_record(name, unit, dt)
    label = PurePath(name).name + (f" ({channel.name or position})" if len(channels) > 1 else "")
    record = Record(read.acceleration, read.dt, label)
    others = (
        _picking(channels, find(channels, position - 1))
        for find in (fellows.other_horizontal, fellows.vertical)
    )
    doubts = channel.doubts(record, unit, upright=upright)
    return Reading(record, kind, channel.name, channel.borehole, doubts, *others)


def _picking(channels: list[Channel], other: int | None) -> str | None:
    """The `component` that picks a channel's fellow: its name if that is sure to, or else its position."""
    if other is None:
        return None
    names = [] if fellows.is_unnamed(channels[other]) else [channels[other].name]
    for component in (*names, str(other + 1), f"ch{other + 1}"):
        with contextlib.suppress(InputError):
            if _choose(channels, component, "") == other + 1:
                return component
    return None


def _channels(data: bytes, name: str) -> tuple[str, list[Channel]]:
    """The name of the file's format, and its channels."""
    if kind := seismic.format_of(data):
        return kind, seismic.parse(data, name, kind)
    if not is_workbook(data):
        text = unicodedata.normalize("NFKC", decode(data, name)).replace("\N{MINUS SIGN}", "-")
        if text.count("\n") > _MOST_LINES:
            raise InputError(f"{name} has over {_MOST_LINES:,} lines. Cut out the earthquake.")
        lines = text.rstrip().split("\n")
        if found := _known(_TEXT_FORMATS, lines, name):
            return found
        if peer.recognises(lines):
            return "PEER AT2", peer.parse(lines, name)
        if bare := layout.bare_lines(layout.part_fields(lines), name):
            return _known(_TABLE_FORMATS, bare, name) or ("plain columns", columns.parse(bare, name))
    grid = parse_grid(data, name, numeric=True)
    if found := _known(_TABLE_FORMATS, layout.row_lines(grid.rows), name):
        return found
    rows, facts = without_side_columns(grid.rows, name)
    facts += [f"component: {grid.sheet}"] if grid.sheet else []
    return "plain columns", columns.parse(layout.row_lines(rows), name, facts)


def _known(formats: dict[str, _Format], lines: list[str], name: str) -> tuple[str, list[Channel]] | None:
    """The first of `formats` that claims the lines, and its channels."""
    for kind, (signature, parse, confirm, reach) in formats.items():
        pattern = re.compile(signature, re.IGNORECASE)
        top = next((i for i, line in enumerate(lines[:reach]) if pattern.match(line.lstrip(' "'))), None)
        if top is not None and (confirm is None or confirm(lines, top)):
            return kind, parse(lines, name, top)
    return None


def _with_clues(channels: list[Channel], place: int, file_name: str) -> Channel:
    """A channel with what its file's name and its fellows suggest, where its own header is silent."""
    channel, named = channels[place], statements.in_file_name(file_name)
    clue = None
    if not directions.is_horizontal(channel.name) and not any(other.vertical for other in channels):
        if directions.file_name_says_vertical(file_name):
            clue = "the file's name suggests a vertical channel"
        elif len(channels) == 3 and place in directions.likely_verticals([c.values for c in channels]):
            clue = "the file does not say which of its three channels is vertical, and it may be this one"
    level_clue = None
    if len(channels) == 1 and directions.file_name_says_horizontal(file_name):
        level_clue = "the file's name suggests a horizontal channel"
    elif len(channels) == 3 and any(other.vertical for other in channels):
        level_clue = "the file marks another of its three channels as vertical"
    return replace(
        channel,
        level_clue=level_clue,
        clue=channel.clue or clue,
        steps=channel.steps or (() if channel.dt else named.steps),
        units=channel.units or named.units,
    )


def _choose(channels: list[Channel], component: str | int | None, name: str) -> int:
    """The position, from 1, of the channel that the user means."""
    names = {position: channel.name for position, channel in enumerate(channels, 1)}
    listing = ", ".join(f"{place} ({label})" if label else str(place) for place, label in names.items())
    if component is None:
        if len(channels) == 1:
            return 1
        raise InputError(
            f"{name} holds {len(channels)} components: {listing}. Set motion.component or --component to one."
        )
    wanted = _plain(str(component))
    named = [position for position, label in names.items() if label and _plain(label) == wanted]
    named = named or [i for i, channel in enumerate(channels, 1) if wanted in map(_plain, channel.aliases)]
    if len(named) == 1:
        return named[0]
    for position, label in names.items():
        if wanted in (str(position), f"ch{position}", _plain(f"ch{position}{label}")):
            return position
    raise InputError(
        f"motion.component {component!r} does not pick a component of {name}. It holds: {listing}."
    )


def _plain(label: str) -> str:
    """A channel's name such that "N-S" equals "ns", and the azimuth "090" equals "90 DEG"."""
    text = unicodedata.normalize("NFKC", label).strip().lower()
    return re.sub(r"^0+(?=\d)|(?<=[a-z])-|[\s_]|deg$", "", text)
