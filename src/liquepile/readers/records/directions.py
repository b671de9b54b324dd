"""What shows that a channel is vertical: its name, and failing that its file's header, name or other channels."""

import re
from collections.abc import Sequence

import numpy as np

from liquepile.motions.record import Array

_WORDS = r"u[-_/.]?d|up[- ]?down|dwn|vert(?:i[ck]\w*)?(?![- ](?:array|datum))|[bcdehs][nhlg]z"
_SCRIPTS = r"上下|鉛直|垂直|竖[向直]|수직|вертик|d[üu][şsþ]ey"
_VERTICAL = re.compile(
    rf"(?<![a-z])(?:acc(?:el)?)?(?:{_WORDS}|up|down|u(?!\.s)|v|z|ver|vrt|[behs][nhlg]u)(?:acc\w*)?(?![a-z])"
    rf"|^a[zv]\s*(?:$|[(\[])|{_SCRIPTS}"
)
_HORIZONTAL = re.compile(
    r"(?<![a-z])(?:n-?s|e-?w|north|south|east|west|horiz\w*|[bcdehs][nhlg][ne]|[ns]\d+[ew])(?![a-z])"
    r"|^(?:[nelthxy]\d?|\d{1,3}(?: deg)?)$|水平|南北|東西"
)
# In running text a lone letter or "up" means nothing, unless it is given as the direction.
_IN_TEXT = re.compile(
    rf"(?<![a-z])(?:{_WORDS})(?![a-z])|{_SCRIPTS}|(?:[(\[]|, *)(?:up|down|[vz])(?:[)\]]|\s*$)|-up\b"
    r"|\b(?:comp\w*|chan\w*|dir\w*|orient\w*|axis)[\W\d]+(?:up|down|[uvz])\b|\b(?:up|[uvz])[- ](?:comp|dir|axis)"
)
_IN_FILE_NAME = re.compile(
    rf"(?i:(?<![a-z])(?:{_WORDS})(?![a-z])|{_SCRIPTS})|(?:(?<![A-Za-z])(?:UP|[UVZ])|DWN|UD)(?=[._]|$)"
)
_LEVEL_FILE_NAME = re.compile(r"(?<![a-z])(?:n-?s|e-?w|horiz\w*|[bh][nhl][ne])(?![a-z])|水平|南北|東西")


def is_vertical(label: str) -> bool:
    """Whether a channel's label says that it is vertical."""
    return bool(_VERTICAL.search(label.lower()))


def is_horizontal(label: str) -> bool:
    """Whether a channel's label says that it is horizontal."""
    return bool(_HORIZONTAL.search(label.lower().strip()))


def text_says_vertical(header: Sequence[str]) -> bool:
    """Whether the free text above a lone channel speaks of a vertical one."""
    return any(_IN_TEXT.search(line[:300].lower()) for line in header)


def file_name_says_vertical(name: str) -> bool:
    """Whether a file is named as vertical channels are: KOBE-UP.txt, MYG004.UD, CI.CLC.HNZ.sac."""
    return bool(_IN_FILE_NAME.search(name))


def file_name_says_horizontal(name: str) -> bool:
    """Whether a file is named as horizontal channels are: KOBE-NS.txt, MYG004.EW, CI.CLC.HNE.sac."""
    return bool(_LEVEL_FILE_NAME.search(name.lower())) and not file_name_says_vertical(name)


def likely_verticals(triple: Sequence[Array]) -> set[int]:
    """Of three unnamed channels, the places from 0 of the last, and of the one with the least velocity."""
    sways = [float(np.cumsum(values - values.mean()).std()) if values.size else 0.0 for values in triple]
    return {2, int(np.argmin(sways))}
