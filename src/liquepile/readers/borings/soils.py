"""From a description in Japanese, Chinese or English, or a USCS symbol, to a kind of soil."""

import re
import unicodedata
from typing import NamedTuple


class Kind(NamedTuple):
    """How a kind of soil is modelled, and what is assumed where the log is silent."""

    soil: str
    density: float
    spt_n: float
    doubt: str = ""


# In order of readiness to liquefy: of soils that alternate, the first is taken.
KINDS = {
    "sand": Kind("sand", 1.9, 5),
    "fill": Kind("sand", 1.8, 5, "fill of no named soil is taken as sand"),
    "soil": Kind("sand", 1.8, 5, "a soil that is not named or not recognised is taken as sand"),
    "gravel": Kind("gravel", 2.0, 10),
    "sandy_silt": Kind("sand", 1.8, 2, "sandy silt is taken as not plastic; if it is plastic, use clay"),
    "silt": Kind("clay", 1.7, 2, "silt is taken as plastic; if it is not, use sand with its fines"),
    "clay": Kind("clay", 1.6, 2),
    "peat": Kind("clay", 1.2, 1, "organic soil is taken as clay"),
    "rock": Kind("gravel", 2.2, 50, "rock is taken as gravel"),
}
_JAPANESE = {
    "rock": "岩(?!砕|塊|片|屑)|土丹|チャート",
    "gravel": "礫|れき|レキ|砂利|玉石|転石|砕石|岩砕|岩塊|砾|卵石|碎石",
    "sand": "砂|まさ|マサ|しらす|シラス",
    "sandy_silt": "粉土|沉泥",
    "silt": "シルト",
    "clay": "[粘黏]性?土|ローム|ヘドロ|淤泥",
    "peat": "腐植|有機質土|泥炭|ピート|黒泥",
}
_ENGLISH = {
    "sand": "sands?",
    "gravel": "gravels?|cobbles|boulders",
    "silt": "silts?",
    "clay": "clays?|loam",
    "peat": "peat",
    "rock": "(?:sand|silt|mud|clay|lime|iron)stone|(?:bed)?rock|shale|chalk|coal|granite|(?:grano)?diorite|"
    "basalt|dolerite|andesite|gneiss|schist|slate|tuff|conglomerate",
}
_JAPANESE_NOUN = re.compile("|".join(f"(?P<{kind}>{words})" for kind, words in _JAPANESE.items()))
_ENGLISH_NOUN = re.compile("|".join(rf"\b(?P<{kind}>{words})\b" for kind, words in _ENGLISH.items()), re.I)
_FILL = re.compile("盛土|填土|回填|埋土|埋立|埋戻|表土|耕作土|made ground|fill|topsoil", re.I)
_SYMBOL = re.compile(r"([SG][WPMC]|[MCO][LH]|PT)(?:[-/]([SGMC][WPMCLH]))?")
_SYMBOL_KINDS = {"S": "sand", "G": "gravel", "M": "silt", "C": "clay", "O": "clay", "P": "peat"}


def classify(description: str) -> tuple[str, float]:
    """A key of KINDS, and the least fines content in % that the words imply."""
    text = " ".join(unicodedata.normalize("NFKC", description[:2000]).split())
    if symbol := _SYMBOL.fullmatch(text.upper()):
        return _from_symbol(symbol[1], symbol[2])
    kind, fines = _japanese(text) or _english(text) or ("fill" if _FILL.search(text) else "soil", 0)
    return kind, 50 if kind == "sandy_silt" else fines


def _from_symbol(first: str, second: str | None) -> tuple[str, float]:
    if first == "ML":
        return "sandy_silt", 50
    return _SYMBOL_KINDS[first[0]], 12 if first[1] in "MC" else 5 if second and second[1] in "MC" else 0


def _japanese(text: str) -> tuple[str, float] | None:
    """The last noun is the main soil. One followed by 混じり, or by 質 but not 質土, only qualifies it."""
    text = re.sub("(?<=.)[夹夾].*", "", text).replace("质", "質")  # in Chinese, lenses follow the main soil
    outside = re.sub(r"\([^()]*\)", "", text)
    found = []
    for part in re.split(
        "[・、](?![^・、]{1,4}混)|[~〜/と]", outside if _JAPANESE_NOUN.search(outside) else text
    ):
        nouns = [
            noun
            for noun in _JAPANESE_NOUN.finditer(part)
            if not re.match("混|ま[じざ]|質(?!土)", part[noun.end() :])
        ]
        if nouns:
            kind, before = str(nouns[-1].lastgroup), part[: nouns[-1].start()]
            some = 5 if re.search("シルト|[粘黏粉]", before) else 0
            fines = 15 if re.search("(シルト|[粘黏粉]土|沉泥)質", before) else some
            found.append(("sandy_silt" if kind == "silt" and "砂質" in before else kind, fines))
    return min(found, key=lambda item: (list(KINDS).index(item[0]), item[1]), default=None)


def _english(text: str) -> tuple[str, float] | None:
    """The word in capitals is the main soil; failing that, the last noun before "with" or a full stop."""
    text = re.sub(r"\([^()]*\)", "", text) if _ENGLISH_NOUN.search(text.partition("(")[0]) else text
    nouns = list(_ENGLISH_NOUN.finditer(text))
    nouns = [noun for noun in nouns if noun[0].isupper()] or nouns
    if not nouns:
        return None
    first = nouns[0]
    clause_end = re.compile(r"\bwith\b|\boccasional|[.,]|$", re.I).search(text, first.end())
    nouns = [noun for noun in nouns if clause_end and noun.start() < clause_end.start()]
    if re.search(r"\band\b|/|recovered as", text[first.end() : nouns[-1].start()], re.I):
        main = min(nouns, key=lambda noun: list(KINDS).index(str(noun.lastgroup)))
    else:
        main = nouns[-1]
    kind, before = str(main.lastgroup), text[: main.start()].lower()
    if kind == "rock" and _FILL.search(before):
        return "fill", 0
    if kind == "silt" and "sandy" in before:
        return "sandy_silt", 50
    return kind, 5 if re.search(r"(?<!slightly )\b(silty|clayey)", before) else 0
