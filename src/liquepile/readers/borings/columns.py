"""Which column of an SPT table holds what: by the usual headings, or as the user names them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from liquepile.case.base import suggestion
from liquepile.errors import InputError
from liquepile.readers.borings.log import is_number
from liquepile.readers.table import Grid, Row, Table
from liquepile.readers.text import fold

# Each is matched against a whole heading in lower case, without its unit, blanks and punctuation.
_OF = "(?:spt|test|sample|layer)?"
_HOLE = "(?:bore|drill|test)?hole|boring|bore|bh|well|loca|location|point|exploration|sounding"
_HEADINGS = {
    "depth": f"{_OF}(?:mid|middle|avg|average)?depth(?:of(?:spt|test|sample)|bgl|belowground(?:level|surface)?)?|z|"
    "深さ|(?:試験|測定|貫入|n値|試驗|试验|标贯点?|標貫|取樣|取样|中心|spt)?深度",
    "top": f"{_OF}(?:depth)?(?:from|top|start|upper)(?:depth)?|ispttop|"
    "(?:開始|上端|上限|[頂顶]部?|起始|[层層][顶頂])深度?|深度(?:上限|上端|自)|上端",
    "bottom": f"{_OF}(?:depth)?(?:to|bottom|bot|base|end|lower)(?:depth)?|"
    "(?:終了|下端|下限|底部?|终止|[层層]底)深度?|深度(?:下限|下端|至)|下端",
    "n": "(?:measured|field|raw|observed|uncorrected)?(?:n|spt|sptn|nspt)(?:values?|val)?(?:measured|field|raw)?|"
    "nm|isptnval|(?:実測|实测|實測|spt|標準貫入試験|標準貫入|標準貫入試驗|标贯)?n[値值]|"
    "(?:实测|實測)?(?:标贯|標貫|标准贯入|標準貫入)?(?:实测)?[锤錘]?[击擊][数數]n?",
    "blows": "(?:spt|total|field|noof|numberof)?(?:blows?|blowcounts?)(?:n|(?:per)?(?:ft|foot|30cm|300mm))?|bpf|"
    "(?:合計)?打撃回?数|打撃回数合計",
    "penetration": "(?:spt|test)?pen(?:etration)?|(?:合計)?[貫贯]入量",
    "seating": "seat(?:ing)?(?:blows|drive)?|予備打ち?(?:回数)?",
    "soil": "(?:soil|material|strata|stratum)(?:type|name|class|classification|symbol|description)?|"
    "(?:uscs|usc)(?:class|classification|symbol|code)?|description|litho(?:logy)?|classification|"
    "土[質质](?:名|区分|名称|分類|記号)?|土[層层](?:名|名称|描述)?|(?:統一)?土壤(?:分類|類別|分类)|岩土名称|岩性|土名|土类",
    "fines": "(?:percent)?fines?(?:content)?|fc|passing(?:no)?200|細粒分(?:含有率)?(?:fc)?|細料(?:含量)?|[细細]粒含量",
    "density": "(?:wet|bulk|total)?density|ρt?|(?:湿潤|天然|湿|濕|統體)?密度(?:ρt)?",
    "unit_weight": "(?:total|bulk|wet|moist)?unit(?:weight|wt)|gamma|γt?|(?:湿潤)?単位(?:体積)?重量(?:γt)?|"
    "(?:統體)?單位重|(?:天然)?[重容][度重]",
    "water": "(?:depthto)?(?:(?:ground)?water(?:table|level)?(?:depth)?|gw[lt]?(?:depth)?)|"
    "(?:地下|孔内)?水位(?:深度|埋深)?",
    "hole": f"(?:{_HOLE})(?:id|no|nr|name|number|code|ref)?|孔(?:名|番号?|[号號])|ボーリング(?:名|番号|no|孔)?|"
    "(?:調査)?地点(?:名|番号)?|[鑽钻]孔(?:編號|编号|[号號]|名[稱称])?|勘探点编?号|井[号號]",
    "site": "(?:site|project|station)(?:id|no|name|code)?|(?:調査|工事|現場)件?名|計畫名稱|工程名称",
    "remarks": "(?:spt)?(?:remarks?|notes?|comments?|report|result)|isptre[mp]|備考|記事|摘要|备注|備註",
    "refusal": "(?:is|spt)?refusal|貫入不能",
    **{
        f"increment{i}": f"(?:spt)?(?:n|blows?|inc|increment)?(?:{i}(?<!^{i})|{spans})"
        for i, spans in enumerate(("015|0150|06", "1530|150300|612", "3045|300450|1218"), 1)
    },
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _HEADINGS.items()}
INCREMENTS = ("increment1", "increment2", "increment3")
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_SUFFIX = re.compile(
    r"(?:[ _,/]+(?:in )?|(?<=[^\x00-\x7f]))((?:gl ?-? ?)?(?:m|cm|mm|ft|feet|in|pct|percent|pcf|"
    r"(?:kn|t|mg|kg|g)[ _/]?c?m\^?3))(?:[ _]?bg[ls])?$|[ _,]*(%)$"
)
_UNITS = {
    "公尺": "m",
    "米": "m",
    "公分": "cm",
    "厘米": "cm",
    "feet": "ft",
    "pct": "%",
    "percent": "%",
    "-": "",
}
_CORRECTED = re.compile(r"60|(?<!un)corr|補正|修正|校正")
_COMMENT = re.compile(r"#(?!\d+$)")  # but "#2" names a hole
_MEASURE = re.compile(r"\D{0,4}[\d.]+(?:e[-+]?\d+| ?[-~～] ?[\d.]+)? ?(?:[^\d:/-]+(?:/c?m3)?)?")
_SUMS = ("total", "sum", "average", "mean", "合計", "合计", "平均", "平均値", "平均值")
_SEARCHED = 200


class HeaderError(InputError):
    """No row names the columns that a log needs."""


class Columns(NamedTuple):
    """A table, with every column of each role, since soils and remarks may have several."""

    table: Table
    every: dict[str, list[int]]
    titles: list[Row]


def cell(row: Row, position: int) -> str:
    """A cell, or "" beyond the end of its row."""
    return row.cells[position] if position < len(row.cells) else ""


def how_to_name(role: str, heading: str = "HEADING") -> str:
    """The option that names a column, for a message."""
    pair = f"{role}={heading}"
    quoted = pair if re.fullmatch(r"[\w=.-]+", pair) else f'"{pair}"'
    return f"--column {quoted} (site.columns.{role} in a case)"


def _unit(text: str) -> str:
    """A unit as it is converted. In lower case, Mg/m3 would be milligrams."""
    unit = re.sub(r"^gl ?-? ?,? ?|[ ,]*(?:bg[ls]|below .*)$", "", fold(text).strip("()[]"))
    if mass := re.fullmatch(r"(kn|tf?|mg|kg|g)[ _/·.]?(c?m)\^?-?3", unit):
        return {"kn": "kN", "mg": "t", "tf": "t"}.get(mass[1], mass[1]) + f"/{mass[2]}3"
    return _UNITS.get(unit, unit)


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub("(?<=.)[°#]", "no", fold(text)))


def _parts(heading: str) -> tuple[str, str]:
    """A heading as it is compared, and its unit."""
    text = fold(heading[:200])
    brackets, bare = _BRACKETS.findall(text), _BRACKETS.sub("", text).strip()
    if suffix := _SUFFIX.search(bare):
        return _key(bare[: suffix.start()]), _unit(suffix[1] or suffix[2])
    return _key(bare), _unit(brackets[-1]) if brackets else ""


def _role(heading: str) -> tuple[str | None, str]:
    """What a heading stands for, and its unit."""
    key, unit = _parts(heading)
    if key == "depth" and unit in ("from", "to", "top", "bottom", "base"):
        key, unit = unit, ""
    role = next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)
    if role in ("n", "blows") and _CORRECTED.search(unit):
        return None, unit
    # A water content, and a pocket penetrometer.
    if (role == "water" and unit == "%") or (key == "pen" and unit not in ("mm", "cm", "m", "in")):
        return None, unit
    return role, unit


def _named(cells: list[str], wanted: str) -> list[int]:
    """The columns with this heading, or else the one with this number."""
    found = [i for i, text in enumerate(cells) if fold(text) == fold(wanted)]
    found = found or [i for i, text in enumerate(cells) if text and _parts(text)[0] == _parts(wanted)[0]]
    if wanted.isdecimal() and len(wanted) < 6:
        return [int(wanted) - 1] if 0 < int(wanted) <= len(cells) else []
    return found


def _match(cells: list[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    every = {role: found for role, wanted in named.items() if wanted and (found := _named(cells, wanted))}
    taken = {i for found in every.values() for i in found}
    for i, text in enumerate(cells):
        role = _role(text)[0] if text and i not in taken else None
        if role and role not in named:
            every.setdefault(role, []).append(i)
    if named.get("n") and "blows" not in named:
        every.pop("blows", None)
    elif named.get("blows") and "n" not in named:
        every.pop("n", None)
    return every


def _missing(every: Mapping[str, list[int]]) -> list[str]:
    counted = "n" in every or "blows" in every or all(role in every for role in INCREMENTS)
    return ["depth"] * every.keys().isdisjoint(("depth", "top", "bottom")) + ["n"] * (not counted)


def _with_second_row(upper: list[str], lower: list[str]) -> list[str] | None:
    """The headings of a header in two rows, such as "Depth (m)" above "From" and "To"."""
    if any(map(is_number, lower)) or not {"top", "bottom"} <= {_role(text)[0] for text in lower}:
        return None
    headings, above = [], ""
    for i in range(max(len(upper), len(lower))):
        own, below = "".join(upper[i : i + 1]), "".join(lower[i : i + 1])
        above = own or above
        role, unit = _role(below)
        inherited = f" ({_parts(above)[1]})" if role and not unit and _parts(above)[1] else ""
        headings.append(below + inherited if role else f"{own} {below}".strip())
    return headings


def find_columns(grid: Grid, columns: Mapping[str, str], notes: list[str]) -> Columns:
    """The table below the first row that names a depth and a count. An empty heading in `columns` means none."""
    named = {fold(role): heading.strip() for role, heading in columns.items()}
    for role in named:
        if role not in _HEADINGS:
            raise InputError(f"{role!r} is not the role of a column. {suggestion(role, list(_HEADINGS))}")
    best: tuple[tuple[int, int], list[str], dict[str, list[int]]] = ((-1, 0), [], {})
    for index, (line, cells) in enumerate(grid.rows[:_SEARCHED]):
        if 2 * sum(map(is_number, cells)) > len(cells) or len(cells) > 2000:
            continue
        below = grid.rows[index + 1].cells if index + 1 < len(grid.rows) else []
        merged = _with_second_row(cells, below) if len(cells) > 1 and len(below) <= 2000 else None
        if merged and _missing(_match(merged, named)):
            merged = None
        every = _match(merged or cells, named)
        if not _missing(every) and all(role in every for role in named if named[role]):
            rows = grid.rows[index + 1 + bool(merged) :]
            table = _table(grid.name, Row(line, merged or cells), rows, every, named, notes)
            return Columns(table, every, grid.rows[:index])
        score = (len(every) if len(cells) > 1 else 0, len(cells))
        best = max(best, (score, cells, every), key=lambda candidate: candidate[0])
    raise HeaderError(_no_header(grid.name, best[1], best[2], named))


def _no_header(name: str, cells: list[str], every: dict[str, list[int]], named: Mapping[str, str]) -> str:
    if not cells:
        return f"{name} has no header row. Put one above the numbers, such as: depth,N."
    listed = ", ".join(" ".join(text.split())[:30] for text in cells[:40] if text)
    for role, wanted in named.items():
        if wanted and role not in every:
            return f"{name} has no column {wanted!r}, which was named for {role}. Its headings are: {listed}."
    missing = _missing(every)
    options = " ".join(f"--column {role}=HEADING" for role in missing)
    corrected = "n" in missing and any(re.match(r"(spt)?n.*(60|corr)", _key(text)) for text in cells)
    return (
        f"{name}: no heading is recognised as {' or '.join(missing).replace('n', 'N')} among: {listed}. "
        + "A corrected count such as N60 is not taken for the measured N unasked. " * corrected
        + f"If this is an SPT table, name the column with {options} (site.columns in a case)."
    )


def _table(
    name: str,
    header: Row,
    rows: list[Row],
    every: dict[str, list[int]],
    named: Mapping[str, str],
    notes: list[str],
) -> Table:
    for row in rows:
        if re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", row.cells[0]):  # it would pass for a comment
            raise InputError(f"{name}, line {row.line}: {row.cells[0]} is a spreadsheet error. Correct it.")
    rows = [row for row in rows if not _COMMENT.match(row.cells[0]) and fold(row.cells[0]) not in _SUMS]
    units = [_role(text)[1] for text in header.cells]
    depth = next(every[role][0] for role in ("depth", "top", "bottom") if role in every)
    if rows and cell(rows[0], depth) and _unit(cell(rows[0], depth)) in ("m", "cm", "mm", "ft", ""):
        units, rows = [unit or _unit(cell(rows[0], i)) for i, unit in enumerate(units)], rows[1:]
    for role, found in list(every.items()):
        if role in ("fines", "density", "unit_weight", "water", "top", "bottom") and role not in named:
            # "Density" may hold "loose", and "Start" a date.
            worded = [i for i in found if not any(_MEASURE.fullmatch(cell(row, i)) for row in rows)]
            found[:] = [i for i in found if i not in worded or i == depth]
        if not found:
            del every[role]
        elif named.get(role):
            units[found[0]] = units[found[0]] or _parts(named[role])[1]
        if len({tuple(cell(row, i) for row in rows) for i in found}) > 1:
            _choose(name, header, role, found, units, notes)
    position = {role: found[0] for role, found in every.items()}
    unit = {role: units[i] for role, i in position.items()}
    for role in ("depth", "top", "bottom", "water"):  # one unit, stated once, serves every depth
        if role in unit and not unit[role]:
            unit[role] = next(filter(None, map(unit.get, ("depth", "top", "bottom"))), "")
    return Table(name, header.cells, position, unit, rows)


def _choose(name: str, header: Row, role: str, found: list[int], units: list[str], notes: list[str]) -> None:
    """Of columns that differ, the first is taken, unless the choice decides which test is read."""
    headings = [header.cells[i] for i in found]
    depths = role in ("depth", "top", "bottom") and len({units[i] for i in found}) < len(found)
    if depths or role in ("n", "blows"):
        listed = " and ".join(f"{header.cells[i]!r} (column {i + 1})" for i in found[:10])
        raise InputError(
            f"{name}, line {header.line}: {listed} could each be {role}. Choose one by its heading or number, "
            f"such as {how_to_name(role, str(found[0] + 1))}."
        )
    if role in ("fines", "density", "unit_weight", "water", "penetration"):
        notes.append(f"Of the columns {', '.join(headings)}, the first is taken as {role.replace('_', ' ')}.")
