"""Which channels of a file are the same sensor's other horizontal, and its vertical."""

import re

import numpy as np

from liquepile.readers.records import directions
from liquepile.readers.records.channel import Channel

_UNLIKE = 3.0  # times. Unnamed columns further apart may be an acceleration and its velocity


def is_unnamed(channel: Channel) -> bool:
    """Whether the file gives it no name of its own."""
    return bool(re.fullmatch(r"(column \d+)?", channel.name))


def vertical(channels: list[Channel], place: int) -> int | None:
    """The place, from 0, of the channel that the file marks as the vertical of the one at `place`."""
    places = range(len(channels))
    sensor = places[place - place % 3 :][:3] if len(channels) % 3 == 0 else places
    found = [i for i in sensor if channels[i].vertical and channels[i].borehole == channels[place].borehole]
    return found[0] if len(found) == 1 and found != [place] else None


def other_horizontal(channels: list[Channel], place: int) -> int | None:
    """The place, from 0, of the one channel that can be the fellow of the channel at `place`."""
    places = range(len(channels))
    triple = places[place - place % 3 :][:3]  # sensors come one after another
    whole = len(channels) % 3 == 0 and sum(channels[i].vertical for i in triple) == 1
    level = [
        i
        for i in (triple if whole else places)
        if not channels[i].vertical and channels[i].borehole == channels[place].borehole
    ]
    unnamed = all(map(is_unnamed, channels))
    if unnamed and len(level) == len(channels) == 3:
        level = sorted(set(level) - directions.likely_verticals([each.values for each in channels]))
    elif not (unnamed or whole):  # other names may be those of two places, or two quantities
        level = [i for i in level if directions.is_horizontal(channels[i].name)]
    if len(level) != 2 or place not in level:
        return None
    first, second = (channels[i] for i in level)
    if first.fault or second.fault or (not unnamed and first.name == second.name):
        return None
    low, high = sorted(float(np.ptp(each.values)) if each.values.size else 0.0 for each in (first, second))
    return None if low == 0 or (unnamed and high > _UNLIKE * low) else sum(level) - place
