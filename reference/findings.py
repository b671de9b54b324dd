"""Write docs/findings.md and its figure from the shipped results: python reference/findings.py"""

from card import ROOT, markdown

from liquepile.analyses.variables import STATIC_CODES
from liquepile.reports.language import Phrases
from liquepile.reports.rules import figures, tables
from liquepile.reports.style import house_style
from liquepile.rules.deriving import derive_constant
from liquepile.rules.dossier import Terms, compile_dossier
from liquepile.rules.sample import collect


def shown(table):
    return markdown(table.header, table.rows)


def main():
    dossier, say = compile_dossier(collect([]), Terms()), Phrases("rules", "en")
    (constant, table, law), uncorrected, enclosed = (
        dossier["rules"],
        dossier["baselines"][0],
        dossier["enclosed_soil"],
    )
    drivers = [
        [
            f"`{study['study']}`",
            f"{study['explained']:.0%}",
            ", ".join(f"`{index['input']}` {index['total']:.2f}" for index in study["indices"][:3]),
        ]
        for study in dossier["sensitivity"]
        if not study["skipped"]
    ]
    with house_style():
        figures.map_figure(dossier, say).savefig(ROOT / "docs" / "images" / "findings-map.png", dpi=90)
    page = (
        (ROOT / "reference" / "findings.md")
        .read_text(encoding="utf-8")
        .format(
            cases=dossier["cases"],
            earthquakes=dossier["earthquakes"],
            unsafe=uncorrected["unsafe_share"],
            missed=uncorrected["missed_failures"],
            failures=uncorrected["failures"],
            safe=dossier["safe_map"]["safe_cells"],
            cells=dossier["safe_map"]["judged_cells"],
            evidence=shown(tables.evidence_table(dossier, say)),
            constant=constant["factor"],
            law=f"{law['coefficient']:.2f}"
            + "".join(f" × {base}<sup>{power}</sup>" for base, power in tables.powers(law)),
            legend="; ".join(tables.label(term["variable"], say) for term in law["terms"]),
            table=shown(tables.lookup_table(table, say)),
            others=" and ".join(
                f"{derive_constant(collect([], code).sample, 0.95).factor:.2f} ({code.upper()})"
                for code in STATIC_CODES[1:]
            ),
            liquefied=enclosed["cases"],
            enclosed=shown(tables.enclosed_table(enclosed, say)),
            unsafe_cases=enclosed["unsafe_cases"],
            in_winkler=enclosed["unsafe_in_winkler_too"],
            drivers=markdown(["Study", "Explained", "Inputs"], drivers),
        )
    )
    (ROOT / "docs" / "findings.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
