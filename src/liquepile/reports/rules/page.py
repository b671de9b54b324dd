"""The report as one HTML file."""

from liquepile.reports.language import Phrases
from liquepile.reports.pages import render_page
from liquepile.reports.rules import Dossier, figures, tables


def rules_page(dossier: Dossier, say: Phrases) -> str:
    """The rule and its range first, then the evidence, the uncertainty, the limits and the provenance."""
    return render_page(
        "rules.html",
        title=say("page.title"),
        language=say.language,
        say=say,
        dossier=dossier,
        tables=tables,
        figures=figures,
    )
