"""Print the known answers of the solver's self-check, as it now gives them: python -m calibration.answers"""

from liquepile.analyses import known_answers, run
from liquepile.analyses.variables import DYNAMIC_MODELS

if __name__ == "__main__":
    answers = {}
    for kind, groups in known_answers.ANSWERS.items():
        found = run.run_known_case(kind, DYNAMIC_MODELS)
        answers[kind] = {
            group: {name: float(f"{found[group][name]:.5g}") for name in names}
            for group, names in groups.items()
        }
    print(f"ANSWERS = {answers}")
