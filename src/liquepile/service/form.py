"""The designer's form, built from the case's own schema. A key is shown if it has a label."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from liquepile.case import Case
from liquepile.case.base import Quantity, leaf_types, sections_of
from liquepile.case.in_ground import NO_PILES, is_in_ground
from liquepile.case.motion import Motion
from liquepile.case.piles import SectionPiles
from liquepile.case.site import Bedrock, Layer, Site
from liquepile.errors import InputError
from liquepile.reports.language import Phrases

_LAYER_KEYS = ("name", "soil", "thickness", "spt_n", "density", "fines", "vs", "cohesion")
# Shown only in a case that uses them, in place of the key that they give.
_IN_PLACE_OF = {
    "socket": "tip_depth",
    "diameter_to_wall": "wall",
    "spacing_ratio": "spacing",
    "pressure": "weight",
}
# What leaving a key out means, where no value is derived for it.
_ABSENT = {
    **dict.fromkeys(("push_capacity", "pull_capacity"), "unchecked"),
    **dict.fromkeys(("peak_velocity", "peak_acceleration"), "unscaled"),
}
_UNITS = {"t/m3": "t/m³", "m/s2": "m/s²", "kN m": "kN·m", "m2": "m²"}


class Field(NamedTuple):
    """One input. `path` leads to its value in the case's data, and `key` is how errors name it."""

    path: list[str | int]
    key: str
    label: str
    unit: str
    value: str
    default: str
    choices: dict[str, str]
    quantity: Quantity | None


def _text(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _field(
    model: type[BaseModel],
    name: str,
    data: dict[str, Any],
    path: list[str | int],
    key: str,
    label: str,
    say: Phrases,
) -> Field:
    info = model.model_fields[name]
    leaves = [*leaf_types(info.annotation), *info.metadata]
    quantity = next((leaf for leaf in leaves if isinstance(leaf, Quantity)), None)
    choices = [choice for leaf in leaves if get_origin(leaf) is Literal for choice in get_args(leaf)]
    absent = (
        "unchecked" if name == "shear_capacity" and model is SectionPiles else _ABSENT.get(name, "automatic")
    )
    default = (
        "" if info.is_required() else say(f"form.{absent}") if info.default is None else _text(info.default)
    )
    named = {"": default} if choices and info.default is None else {}
    return Field(
        [*path, name],
        f"{key}.{name}",
        label,
        _UNITS.get(quantity.unit, quantity.unit) if quantity else "",
        _text(data.get(name, default if choices and not named else None)),
        default,
        named | {choice: say(f"choice.{choice}") for choice in choices},
        quantity,
    )


def _table(data: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(table := data.setdefault(name, {}), dict):
        raise InputError(f"{name}: must be a table of keys.")
    return table


def kinds_of(section: str) -> dict[str, type[BaseModel]]:
    """The models of a section by their kind, the default first."""
    models = sections_of(Case.model_fields[section].annotation)
    return {get_args(m.model_fields["kind"].annotation)[0] if len(models) > 1 else "": m for m in models}


class Form:
    """The fields for a case's data, which may be incomplete. Keys that its kinds lack are dropped from it."""

    def __init__(self, data: dict[str, Any], say: Phrases) -> None:
        if is_in_ground(data):
            raise InputError(f"{NO_PILES}.")
        self.data, self._say = data, say
        site, motion = _table(data, "site"), _table(data, "motion")
        layers = site.setdefault("layers", [])
        if not isinstance(layers, list) or not all(isinstance(layer, dict) for layer in layers):
            raise InputError("site.layers: must be a list of layers.")
        self.site = [
            *self._labelled(Site, site, ["site"]),
            *self._labelled(Bedrock, _table(site, "bedrock"), ["site", "bedrock"]),
        ]
        self.layers = [
            [
                _field(
                    Layer,
                    name,
                    layer,
                    ["site", "layers", i],
                    f"site.layers.{layer.get('name', i + 1)}",
                    say(f"layer.{name}"),
                    say,
                )
                for name in _LAYER_KEYS
            ]
            for i, layer in enumerate(layers[:200])
        ]
        self.sections = {name: self._section(name) for name in ("piles", "cap", "tank", "static")}
        self.source = "own" if "spectrum" in motion else str(motion.get("generator", "record"))
        shown = ["peak_acceleration" if "peak_acceleration" in motion else "peak_velocity"]
        shown.append("input" if self.source == "record" else "seed")
        self.motion = [
            field for field in self._labelled(Motion, motion, ["motion"]) if field.path[-1] in shown
        ]

    def _labelled(self, model: type[BaseModel], table: dict[str, Any], path: list[str | int]) -> list[Field]:
        key, book = ".".join(map(str, path)), path[-1]
        hidden = {
            _IN_PLACE_OF[name] if name in table else name
            for name in _IN_PLACE_OF
            if name in model.model_fields
        }
        hidden |= (
            set() if table.get("shape") == "rectangle" or "length" in table or book != "cap" else {"length"}
        )
        hidden |= {"count", "layout", "spacing"} if "positions" in table else set()
        return [
            _field(model, name, table, path, key, self._say(f"{book}.{name}"), self._say)
            for name in model.model_fields
            if f"{book}.{name}" in self._say and name not in hidden and name != "kind"
        ]

    def _section(self, name: str) -> list[Field]:
        table, kinds = _table(self.data, name), kinds_of(name)
        kind = str(table.get("kind")) if str(table.get("kind")) in kinds else next(iter(kinds))
        for key in table.keys() - kinds[kind].model_fields.keys():
            del table[key]
        choices = {each: self._say(f"choice.{each}") for each in kinds if each}
        chooser = [Field([name, "kind"], f"{name}.kind", self._say("form.kind"), "", kind, "", choices, None)]
        return chooser * bool(choices) + self._labelled(kinds[kind], table, [name])

    @property
    def others(self) -> list[tuple[str, str]]:
        """What the case holds beyond the fields, so that nothing acts unseen."""
        fields = [self.site, self.motion, *self.layers, *self.sections.values()]
        shown = {field.key for group in fields for field in group}
        shown |= {f"motion.{name}" for name in ("generator", "spectrum", "upload")}
        return [(key, text) for key, text in _flattened(self.data) if key not in shown]


def _flattened(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each value under its dotted key, as short text."""
    for name, value in data.items():
        if name == "layers" and prefix == "site.":
            value = {str(layer.get("name", i)): layer for i, layer in enumerate(value, 1)}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            text = _text(value)
            yield f"{prefix}{name}", text if len(text) <= 400 else f"{text[:60]}…"
