"""The pages, and the pieces that their scripts fetch. These routes are internal, and not part of the API."""

import json
import re
from pathlib import PurePath
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse

from liquepile.analyses.variables import result_variables
from liquepile.case.motion import with_paths
from liquepile.errors import InputError, LiquepileError
from liquepile.examples import example_case, example_text
from liquepile.readers.toml import parse_toml
from liquepile.reports.language import Phrases
from liquepile.service import jobs, views
from liquepile.service.context import Context, Server
from liquepile.service.form import Form
from liquepile.service.inputs import Document, case_from, refuse_paths, runnable_case
from liquepile.service.routes.studies import Named, read_points, store_of
from liquepile.service.submitting import submit
from liquepile.storage import Table
from liquepile.studies.results.reading import column_names
from liquepile.surrogates.pile_counts import CountSearch

router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse)


async def _phrases(request: Request, lang: str | None = None) -> Phrases:
    preferred = "ja" if request.headers.get("accept-language", "").startswith("ja") else "en"
    return Phrases("service", lang or preferred)


Say = Annotated[Phrases, Depends(_phrases)]


def _page(name: str, say: Phrases, **context: Any) -> str:
    spoken = {key.partition(".")[2]: text for key, text in say.items() if key.startswith("script.")}
    return views.render(f"{name}.html", say, page=name, spoken=spoken, example=example_case(), **context)


@router.get("/")
def designer_page(say: Say) -> str:
    return _page("designer", say)


@router.get("/studies")
def studies_page(say: Say) -> str:
    text = example_text("study.toml")
    return _page("studies", say, study=re.sub(r"(?m)^#.*\n| +#.*", "", text[text.index("models =") :]))


@router.post("/pieces/form")
def form(data: Document, say: Say) -> str:
    refuse_paths(data)
    built = Form(data, say)
    return json.dumps({"html": views.render("form.html", say, form=built), "case": built.data})


@router.post("/pieces/drawing")
def drawing(data: Document, server: Server, say: Say) -> str:
    return views.drawing(case_from(data | {"motion": None}, server.uploads), say)


async def _answer(data: dict[str, Any], server: Context, say: Phrases, analysis: str | None) -> str:
    def confirmed() -> tuple[str, set[str]] | None:
        prediction = server.analyses.confirmed(analysis, runnable_case(data, server.uploads))
        return jobs.shown(prediction, say) if prediction else None

    shown, warned = await server.compute(confirmed) if analysis else (None, [])
    if shown is None:
        shown, warned = await server.delegate(jobs.page_answer, data, say)
    html, flagged = shown
    return html + views.render(
        "warnings.html", say, warnings=[text for text in warned if text not in flagged]
    )


@router.post("/pieces/answer")
async def answer(data: Document, server: Server, say: Say, analysis: str | None = None) -> str:
    return await _answer(data, server, say, analysis)


@router.post("/pieces/counts")
async def counts(
    data: Document, server: Server, say: Say, request: Request, analysis: str | None = None
) -> str:
    case, _ = await server.compute(lambda: runnable_case(data, server.uploads))
    search = CountSearch(case, server.surrogate, server.analyses.confirmed(analysis, case))
    for count in search.counts():
        if await request.is_disconnected():  # the designer has typed on
            return ""
        search.tried[count] = search.known(count) or (await server.delegate(jobs.with_count, case, count))[0]
    return (await server.compute(lambda: views.render("counts.html", say, search=search)))[0]


@router.post("/pieces/sheet")
async def sheet(
    data: Document, server: Server, say: Say, request: Request, analysis: str | None = None
) -> str:
    pieces = {"answer": await _answer(data, server, say, analysis), "drawing": drawing(data, server, say)}
    try:
        pieces["counts"] = await counts(data, server, say, request, analysis)
    except LiquepileError:  # the piles are placed one by one
        pieces["counts"] = ""
    case = case_from(data, server.uploads)
    given = case.to_dict()
    given["motion"].pop("file", None)
    given["motion"] = with_paths(given["motion"], lambda path: PurePath(path).name, "motion")
    card = server.surrogate.card
    return views.render(
        "sheet.html", say, **pieces, form=Form(given, say), card=card, mobile=case.site.is_mobile
    )


@router.post("/pieces/studies")
async def submit_text(data: Document, server: Server, say: Say) -> str:
    """A study typed as TOML, with its base case and any uploaded records beside it."""

    def submitted() -> None:
        study = parse_toml(str(data.get("text", "")), say("studies.text"))
        if data.get("motions"):
            vary = study.setdefault("vary", {})
            if not isinstance(vary, dict) or any(
                key.startswith(("motion.seed", "motion.generator")) for key in vary
            ):
                raise InputError(say("studies.both"))
            vary["motion"] = data["motions"]
        submit(
            study | {"name": data.get("name", ""), "base": data.get("base")}, server.studies, server.uploads
        )

    return views.render("warnings.html", say, warnings=(await server.compute(submitted))[1])


@router.get("/pieces/studies")
def study_list(server: Server, say: Say) -> str:
    return views.render("list.html", say, studies=[study.to_dict() for study in server.studies.all()])


@router.get("/pieces/studies/{study}/scatter")
async def scatter(kept: Named, server: Server, say: Say, x: str | None = None, y: str | None = None) -> str:
    def drawn() -> str:
        table = Table(store_of(kept))
        study, names = json.loads(table.attributes["study"]), column_names(table)
        inputs = [name for name in names if name in study["vary"] or name.startswith("descriptors_")]
        results = [name for name in result_variables() if name in names and name not in inputs]
        plain = "static_ductility" if "static_ductility" in names else "wall_pressure"
        chosen = [
            x or inputs[0],
            y or (f"{study['models'][-1]}_load_factor" if study["models"] else plain),
        ]
        points = read_points(kept, *chosen)
        units = [table.attributes_of(name).get("units", "1") for name in chosen]
        labels = [
            name if unit in ("", "1") else f"{name} ({unit})"
            for name, unit in zip(chosen, units, strict=True)
        ]
        options = {"x": inputs, "y": results}
        return views.render(
            "scatter.html", say, kept=kept, points=points, labels=labels, options=options, chosen=chosen
        )

    return (await server.compute(drawn))[0]
