"""What every section of a case shares: units, ranges, and errors that name the key."""

import ast
import difflib
import inspect
import itertools
import math
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from liquepile.case.units import parse_quantity
from liquepile.errors import InputError

M = TypeVar("M", bound=BaseModel)

# The unit that a number far too large or small was most likely meant in.
_LIKELY_UNITS = {"m": ("mm", 1e-3), "kPa": ("MPa", 1e3), "t/m3": ("kg/m3", 1e-3), "m/s2": ("gal", 0.01)}
_LIKELY_UNITS |= {"m/s": ("cm/s", 0.01), "": ("%", 0.01), "s": ("ms", 1e-3)}


class Section(BaseModel):
    """A frozen, hashable part of a case or study that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(
        cls, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        document = handler(schema)
        for key, entry in handler.resolve_ref_schema(document)["properties"].items():
            if text := meaning(cls, key):
                entry["description"] = text
        return document

    @model_validator(mode="before")
    @classmethod
    def _fold_choices(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return data | {key: fold(data[key]) for key in _choice_keys(cls) if isinstance(data.get(key), str)}


def meaning(model: type[BaseModel], key: str) -> str:
    """The docstring under a key. pydantic would read every section's source on import, which slows each command."""
    owner = next(each for each in model.__mro__ if key in inspect.get_annotations(each))
    return model.model_fields[key].description or _docstrings(owner).get(key, "")


@cache
def _docstrings(model: type) -> dict[str, str]:
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(model))).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for pair in itertools.pairwise(definition.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                found[key] = inspect.cleandoc(text)
    return found


def fold(text: str) -> str:
    """A name as it is compared: whatever its letter case and width."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


@cache
def _choice_keys(model: type[BaseModel]) -> list[str]:
    fields = model.model_fields.items()
    return [
        key for key, field in fields if any(get_origin(t) is Literal for t in leaf_types(field.annotation))
    ]


@dataclass(frozen=True)
class Quantity:
    """Marks a number with its unit and range. Text such as "600 mm" is converted."""

    unit: str
    gt: float | None = None
    ge: float | None = None
    lt: float | None = None
    le: float | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(
        self, schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        names = {
            "exclusiveMinimum": self.gt,
            "minimum": self.ge,
            "exclusiveMaximum": self.lt,
            "maximum": self.le,
        }
        return handler(schema) | {k: v for k, v in names.items() if v is not None} | {"unit": self.unit}

    def _holds(self, value: float) -> bool:
        return (
            (self.gt is None or value > self.gt)
            and (self.ge is None or value >= self.ge)
            and (self.lt is None or value < self.lt)
            and (self.le is None or value <= self.le)
        )

    @property
    def range(self) -> str:
        """The allowed range in words."""
        words = {"above": self.gt, "at least": self.ge, "below": self.lt, "at most": self.le}
        return " and ".join(f"{word} {bound:g}" for word, bound in words.items() if bound is not None)

    def _check(self, value: Any) -> Any:
        if value is None:
            return None
        typed = isinstance(value, str)
        if typed:
            value = parse_quantity(value, self.unit)
        if isinstance(value, bool) or not hasattr(value, "__float__") or getattr(value, "shape", None):
            raise ValueError(f"must be a number, not {_shown(value)}")
        if abs(value) > 1e300 or math.isnan(value):
            raise ValueError("must be a finite number")
        if self._holds(value):
            return value
        message = f"{value:g} {self.unit}".strip() + f" is out of range: it must be {self.range} {self.unit}"
        likely, factor = _LIKELY_UNITS.get(self.unit, ("", math.nan))
        if likely and not typed and self._holds(value * factor):
            message = (
                f'{message.strip()}. If you meant {likely}, write {value * factor:g} or "{value:g} {likely}"'
            )
        raise ValueError(message.strip())


quantity = Quantity


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def leaf_types(annotation: Any) -> Iterator[Any]:
    """Every type and marker inside an annotation, through unions, tuples and Annotated."""
    if get_origin(annotation) in (None, Literal):
        yield annotation
    else:
        if get_origin(annotation) is not Annotated:
            yield get_origin(annotation)
        for argument in get_args(annotation):
            yield from leaf_types(argument)


def sections_of(annotation: Any) -> list[type[BaseModel]]:
    """The sections that an annotation can hold."""
    return [t for t in leaf_types(annotation) if isinstance(t, type) and issubclass(t, BaseModel)]


def suggestion(name: str, known: Sequence[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    folded = {key.casefold(): key for key in known}
    nearest = difflib.get_close_matches(fold(name), folded, n=1, cutoff=0.6)
    return f"Did you mean '{folded[nearest[0]]}'?" if nearest else f"Known: {', '.join(known)}."


def _kind(model: type[BaseModel]) -> str:
    return str(get_args(model.model_fields["kind"].annotation)[0])


def kind_among(key: str, *models: type[BaseModel]) -> Callable[[Any], Any]:
    """A validator that settles which of `models` the table `key` is. Without a `kind`, it is the first.

    Only the first may give `kind` a default, so that a dump without defaults keeps the others'.
    """
    kinds = {_kind(model): model for model in models}

    def settle(data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kind = fold(str(data.get("kind", _kind(models[0]))))
        if kind not in kinds:
            raise ValueError(
                f"{key}.kind: {_shown(data['kind'])} is unknown. {suggestion(kind, list(kinds))}"
            )
        for name in (name for name in data if name not in kinds[kind].model_fields):
            if owners := [f'"{other}"' for other, model in kinds.items() if name in model.model_fields]:
                raise ValueError(
                    f'{key}.{name}: kind "{kind}" has no such key; remove it, '
                    f"or set {key}.kind to {' or '.join(owners)}"
                )
        return data | {"kind": kind}

    return settle


def _locate(model: type[BaseModel], data: Any, location: Sequence[str | int]) -> tuple[str, list[str]]:
    """The dotted key of an error, with layers by name, and the keys known beside its last part."""
    parts: list[str] = []
    models, known = [model], list(model.model_fields)
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, Sequence) and step < len(data) else None
            parts.append(str(data.get("name", step + 1) if isinstance(data, Mapping) else step + 1))
            continue
        tagged = [m for m in models if "kind" in m.model_fields and _kind(m) == step]
        if tagged:
            models = tagged
            continue
        known = list(dict.fromkeys(name for m in models for name in m.model_fields)) or known
        fields = [m.model_fields[step] for m in models if step in m.model_fields]
        models = [section for field in fields for section in sections_of(field.annotation)]
        data = data.get(step) if isinstance(data, Mapping) else None
        parts.append(step)
    return ".".join(parts), known


def _explain(error: ErrorDetails, key: str, known: list[str]) -> str:
    if error["type"] == "extra_forbidden":
        return f"{key}: unknown key. {suggestion(str(error['loc'][-1]), known)}"
    if error["type"] == "missing":
        return f"{key}: missing. Add this key."
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return f"{key}: {reason}" if key and not reason.startswith(f"{key}.") else reason
    if error["type"] in ("model_type", "model_attributes_type", "dict_type"):
        return f"{key}: must be a table of keys, not {_shown(error['input'])}"
    return f"{key}: {error['msg'].replace('Input should', 'must', 1)}, not {_shown(error['input'])}"


def validate(model: type[M], data: Any, source: object = None) -> M:
    """Build `model` from plain data, or raise one InputError that names the key and the remedy."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        # A misspelt key also makes its proper spelling "missing": report the cause.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
        message = _explain(error, *_locate(model, data, error["loc"]))
        raise InputError(message if source is None else f"{source}: {message}") from None
