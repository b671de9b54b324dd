"""`liquepile init` and `liquepile demo`: something to start from."""

import hashlib
import shlex
from pathlib import Path
from typing import Annotated

import typer

import liquepile
from liquepile.cli.options import JsonFlag
from liquepile.cli.output import check_output, print_json, print_table, stderr, stdout
from liquepile.cli.surrogate import outside_notice
from liquepile.errors import InputError
from liquepile.examples import DEFAULT, earlier_example, write_example

# The digests of the demo's own outputs, by which a second run tells them from a user's files.
_RECEIPT = ".liquepile-demo"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    example: Annotated[str, typer.Option(metavar="NAME", help="Which example to write.")] = DEFAULT,
    as_json: JsonFlag = False,
) -> None:
    """Write a commented case and study to start from."""
    case, study = write_example(folder, example)
    if as_json:
        print_json({"case": case, "study": study})
    else:
        stdout.print(f"The example is in {case} and {study}. Edit them, then run:")
        stdout.print(f"  liquepile run {case}\n  liquepile sweep {study} -o {folder / 'results.zarr'}")


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write.")] = Path("liquepile-demo"),
    as_json: JsonFlag = False,
) -> None:
    """Sweep an example study, fit, predict and write a report."""
    store, model, report = folder / "results.zarr", folder / "model.npz", folder / "report.html"
    for path in (model, report):
        _refuse_foreign(path)
    case_file, study_file = earlier_example(folder) or write_example(folder)
    for path in (model, report):
        check_output(path, (path.suffix,))

    stderr.print(f"1/3 Sweeping {study_file}. The first run also compiles the solver.")
    results = liquepile.sweep(liquepile.load_study(study_file), store)
    stderr.print("2/3 Fitting a surrogate, and validating it on held-out motions.")
    surrogate = liquepile.fit(results)
    surrogate.save(model)
    _sign(model)

    from liquepile.reports.pages import write_demo_report
    from liquepile.reports.predictions import comparison_table, validation_table
    from liquepile.surrogates.soil_laws import as_modelled

    stderr.print(f"3/3 Predicting {case_file}, and analysing it to compare.\n")
    case = as_modelled(liquepile.load_case(case_file), surrogate.card)  # an older folder has the bowl's store
    prediction = liquepile.predict(case, surrogate)
    result = liquepile.analyse(case, [prediction.reference])
    write_demo_report(result, surrogate, prediction, report)
    _sign(report)

    if as_json:
        files = {"case": case_file, "study": study_file, "store": store, "model": model, "report": report}
        answers = {"fit": surrogate.to_dict(), "predict": prediction.to_dict(), "run": result.to_dict()}
        print_json(files | answers)
        return
    print_table(validation_table(surrogate))
    if prediction.outside:
        stdout.print(outside_notice(prediction), style="bold yellow", end="\n\n")
    print_table(comparison_table(prediction, result))
    stdout.print(f"Open {report} in a browser. Then try:")
    again = ["liquepile", "predict", str(case_file), "--model", str(model), "--set", "piles.count=49"]
    stdout.print(f"  {shlex.join(again)}")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _sign(path: Path) -> None:
    with path.with_name(_RECEIPT).open("a", encoding="utf-8") as receipt:
        receipt.write(_digest(path) + "\n")


def _refuse_foreign(path: Path) -> None:
    receipt = path.with_name(_RECEIPT)
    if path.is_file() and not (receipt.is_file() and _digest(path).encode() in receipt.read_bytes()):
        raise InputError(f"{path} is not the demo's own file, so nothing was written. Name another folder.")
