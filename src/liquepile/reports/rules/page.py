"""The report as one HTML file."""

from liquepile.reports.language import Phrases
from liquepile.reports.pages import render_page
from liquepile.reports.rules import Dossier, figures, tables


def rules_page(dossier: Dossier, say: Phrases) -> str:
    """The rule and its range first, then the evidence, the uncertainty, the limits and the provenance."""
    pairs = [
        cell
        for panel in dossier["safe_map"]["panels"]
        if len(panel["variables"]) == 2
        for cell in panel["cells"]
    ]
    cells = pairs or [cell for panel in dossier["safe_map"]["panels"] for cell in panel["cells"]]
    return render_page(
        "rules.html",
        title=say("page.title"),
        language=say.language,
        say=say,
        dossier=dossier,
        tables=tables,
        figures=figures,
        judged_cells=sum(cell["unsafe_share"] is not None for cell in cells),
        safe_cells=sum(cell["safe"] for cell in cells),
    )
