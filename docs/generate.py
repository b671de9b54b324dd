"""Write the reference of keys and results from the code's own schema: python docs/generate.py"""

from pathlib import Path
from typing import Literal, get_args, get_origin

from liquepile.analyses.variables import VARIABLES
from liquepile.case import Case
from liquepile.case.base import Quantity, leaf_types, meaning, sections_of
from liquepile.case.in_ground import InGroundTank

NOTE = "<!-- Written by docs/generate.py from the code. Edit the code, then run `make docs`. -->"
IN_GROUND = "Its case has only `site`, `tank` and `motion`: see [equipment](equipment.md#in-ground-tanks)."


def shown(value):
    return f"`{str(value).lower()}`" if isinstance(value, bool) else f"`{value}`"


def key_row(model, name, field):
    leaves = [*leaf_types(field.annotation), *field.metadata]
    quantity = next((leaf for leaf in leaves if isinstance(leaf, Quantity)), None)
    choices = [shown(choice) for leaf in leaves if get_origin(leaf) is Literal for choice in get_args(leaf)]
    values = ", ".join(choices) or (
        quantity.range if quantity else "`true`, `false`" if bool in leaves else ""
    )
    default = "required" if field.is_required() else "" if field.default is None else shown(field.default)
    text = " ".join(meaning(model, name).split())
    return f"| `{name}` | {quantity.unit if quantity else ''} | {values} | {default} | {text} |"


def section(model, path, note=""):
    kinds = get_args(model.model_fields["kind"].annotation) if "kind" in model.model_fields else ()
    title = f"`{path}`" + (f" of kind `{kinds[0]}`" if len(kinds) == 1 else "") if path else "Top level"
    lines = [f"## {title}", "", " ".join(f"{model.__doc__} {note}".split()), ""]
    lines += ["| Key | Unit | Values | Default | Meaning |", "|---|---|---|---|---|"]
    lines += [
        key_row(model, name, field)
        for name, field in model.model_fields.items()
        if not sections_of(field.annotation)
    ]
    lines.append("")
    for name, field in model.model_fields.items():
        for child in sections_of(field.annotation):
            lines += section(child, f"{path}.{name}".lstrip("."), meaning(model, name))
    return lines


def keys_page():
    intro = "Every key of a case file. [Cases](cases.md) explains the file itself."
    intro += " `site.file`, `site.hole` and `site.columns` name a "
    intro += "[boring log](borings.md#in-a-case) in place of `site.layers`."
    return "\n".join(
        [NOTE, "# Case keys", "", intro, "", *section(Case, ""), *section(InGroundTank, "tank", IN_GROUND)]
    )


def results_page():
    lines = [
        NOTE,
        "# Results",
        "",
        "`run --json` gives one object for each group. A store names each `<group>_<name>`.",
        "",
    ]
    for group, variables in VARIABLES.items():
        alike = [name for name, others in VARIABLES.items() if others is variables]
        if group != alike[0]:
            continue
        lines += [
            "## " + ", ".join(f"`{name}`" for name in alike),
            "",
            "| Name | Unit | Meaning |",
            "|---|---|---|",
        ]
        lines += [
            f"| `{name}` | {'flag' if v.flag else v.units} | {v.long_name} |" for name, v in variables.items()
        ]
        lines.append("")
    return "\n".join(lines)


PAGES = {"keys.md": keys_page, "results.md": results_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (Path(__file__).parent / name).write_text(page(), encoding="utf-8")
