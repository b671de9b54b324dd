"""The committee's report: a dossier as a page, as text and as a spreadsheet."""

from typing import Any

Dossier = dict[str, Any]
