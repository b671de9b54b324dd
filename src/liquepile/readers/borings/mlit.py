"""The boring exchange XML of Japan's Ministry of Land, Infrastructure, Transport and Tourism."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from liquepile.case.units import convert
from liquepile.errors import InputError
from liquepile.readers.borings.drive import Drive, Reading, make_tests, says_result
from liquepile.readers.borings.log import (
    REFUSAL,
    Log,
    Stratum,
    choose_hole,
    is_number,
    is_water_level,
    make_log,
    number,
)
from liquepile.readers.borings.notation import Step, read_result, shows_refusal
from liquepile.readers.text import fold

MAX_ELEMENTS = 500_000
# For each DTD: the layer's element, its child that names the soil, and the unit of penetration.
_VERSIONS = {
    **dict.fromkeys((2.0, 2.01, 2.1), ("土質岩種区分", "土質岩種区分1", "cm")),
    3.0: ("岩石土区分", "岩石土名", "cm"),
    4.0: ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", "mm"),
}
_SPT = "標準貫入試験"
_STEPS = {"cm": ("0_10", "10_20", "20_30"), "mm": ("0_100", "100_200", "200_300")}
_NO_WATER = "91"


def parse_mlit(text: str, name: str, hole: str | None) -> Log:
    """The log in decoded XML. The encoding that it declares is ignored, since copies often keep a stale one."""
    root = _root(text, name)
    if len(root.findall(".//コア情報")) > 1:
        raise InputError(f"{name} holds the logs (コア情報) of several holes. Give each its own file.")
    hole = choose_hole([(root.findtext(".//ボーリング名") or "").strip()], hole, name)
    version = number(root.get("DTD_version"), f"{name}, DTD_version")
    if version is None or version not in _VERSIONS:
        raise InputError(
            f"{name} has DTD_version {root.get('DTD_version', '')!r}. Only 2.00 to 4.00 are read: convert it."
        )
    # Converters leave the layers of one version under the number of another.
    layout = next(
        (
            _VERSIONS[v]
            for v in (version, *_VERSIONS)
            if root.find(f".//{_VERSIONS[v][0]}_下端深度") is not None
        ),
        _VERSIONS[version],
    )
    notes: list[str] = []
    strata = _strata(root, layout[0], layout[1], name)
    unit = _unit(root, version, layout[2], name, notes)
    readings = []
    for count, test in enumerate(root.iter(_SPT), 1):
        where = f"{name}, SPT {count}"
        depth, drive = number(_child(test, "開始深度"), f"{where}, 開始深度"), _drive(test, unit, where)
        if depth is not None:
            readings.append(Reading(depth, drive, where))
        elif drive.blows is not None:
            notes.append(f"SPT {count} has no depth, and is left out.")
    tests = make_tests(readings, strata, notes)
    levels = [
        number(level, name)
        for reading in root.iter("孔内水位")
        if _child(reading, "水位種別コード") != _NO_WATER
        and is_water_level(level := _child(reading, "孔内水位"), notes)
    ]
    return make_log(name, hole, strata, tests, [], [level for level in levels if level is not None], notes)


def _strata(root: Element, layer_tag: str, soil_tag: str, name: str) -> list[Stratum]:
    strata = []
    for count, layer in enumerate(root.iter(layer_tag), 1):
        bottom = number(_child(layer, "下端深度"), f"{name}, layer {count}")
        # DTD 2 gives the other soil of an alternation apart.
        description = "・".join(filter(None, (_child(layer, soil_tag), _child(layer, "土質岩種区分2"))))
        if bottom is not None:
            strata.append(Stratum(bottom, description))
        elif description:
            raise InputError(f"{name}, layer {count}: 下端深度 is empty. Give the depth of its base.")
    return strata


def _unit(root: Element, version: float, of_layers: str, name: str, notes: list[str]) -> str:
    """The unit of penetration: the version's, unless the file itself shows otherwise."""
    unit, tests = _VERSIONS[version][2], list(root.iter(_SPT))
    if unit != of_layers and tests:
        named = [key for key, steps in _STEPS.items() if root.find(f".//{_SPT}_{steps[0]}貫入量") is not None]
        if len(named) != 1:
            raise InputError(
                f"{name} declares DTD {version:.2f}, but its layers are of another version, "
                "so the penetration could be in cm or mm. Correct DTD_version."
            )
        unit = named[0]
    # A drive that ends below the limit of blows has gone its 30 cm.
    lengths = [
        number(_child(test, "合計貫入量"), name)
        for test in tests
        if is_number(_child(test, "合計貫入量"))
        and is_number(blows := _child(test, "合計打撃回数"))
        and 1 < (number(blows, name) or 0) < REFUSAL
    ]
    if unit == "cm" and 2 * lengths.count(300) > len(lengths):
        notes.append("Penetrations of 300 are read as mm, although this version of the format has cm.")
        return "mm"
    if unit == "mm" and 2 * lengths.count(30) > len(lengths) > 2:
        notes.append(
            "Most penetrations are 30, which this version gives in mm. If they are cm, N is 10 times too high."
        )
    return unit


def _drive(test: Element, unit: str, where: str) -> Drive:
    """All that a test says: its totals, its increments and its remark."""
    words = [_child(test, "備考")]

    def step(prefix: str) -> Step:
        count, length = _child(test, f"{prefix}打撃回数"), _child(test, f"{prefix}貫入量")
        words.extend(text for text in (count, length) if not is_number(text))
        value = None if says_result(length) else number(length, f"{where}, {prefix}貫入量")
        penetration = None if value is None or value < 0 else convert(value, unit, "m")
        if not is_number(count) and (result := read_result(count, unit)):
            blows = result.n if result.blows is None else result.blows
            return blows, penetration if result.penetration is None else result.penetration
        return number(count, f"{where}, {prefix}打撃回数"), penetration

    blows, length = step("合計")
    steps = [step(prefix) for prefixes in _STEPS.values() for prefix in prefixes]
    steps = [(count, part) for count, part in steps if count is not None and 0 <= count < 999]
    counted, driven = sum(count or 0 for count, _ in steps), sum(part or 0 for _, part in steps)
    if steps and (blows is None or (counted and not blows) or blows < REFUSAL <= counted):
        blows, length = counted, driven or length
    remark = "\n".join(filter(None, words))
    return Drive(None, blows, length or driven or length, stopped=shows_refusal(remark, unit), words=remark)


def _root(text: str, name: str) -> Element:
    if text.count("<") > 2 * MAX_ELEMENTS:
        raise InputError(f"{name} has over {MAX_ELEMENTS:,} XML elements. Give the log of one hole.")
    try:
        root = fromstring(text.strip())
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are never expanded. Remove them.") from None
    except (ParseError, ValueError) as error:
        raise InputError(f"{name} is not valid XML ({error}). Export the log again.") from None
    if fold(root.tag) != "ボーリング情報":
        raise InputError(
            f"{name} is XML with the root {root.tag.rpartition('}')[2][:40]}. "
            "Of XML, only MLIT boring logs (BED*.XML, with the root ボーリング情報) are read."
        )
    return root


def _child(element: Element, suffix: str) -> str:
    return (element.findtext(f"{element.tag}_{suffix}") or "").strip()
