"""Fit the mobility law's one set of constants, and write them into the package: python -m calibration

It needs the public data beside the project, and about five minutes. It starts from the guesses here, and never from
the last fit. Wildlife, Wilson's pile, the KiK-net pairs, E-Defense and PM4Sand are no part of it.
"""

import json

from calibration import field, laboratory
from liquepile.analyses.ground.sand import CONSTANTS_FILE, Constants

GUESS = Constants(
    bending=0.2,
    **{name: guess for name, (guess, *_) in laboratory.SHAPE.items()},
    swelling=0.01,
    settling=0.5,
    strength=0.22,
    strength_power=1.5,
    lone_record=0.8,
)
ROUNDS = 2  # the laboratory's specimens take their strength from the field, and the field its shape from them


def main():
    constants = laboratory.fit_damping(GUESS)
    sites = list(field.histories(0, constants))
    for _ in range(ROUNDS):
        constants = laboratory.fit_shape(constants)[0]
        constants = field.fit_triggering(sites, field.fit_settlement(sites, constants))
        values = {name: float(f"{value:.3g}") for name, value in constants._asdict().items()}
        print(values, flush=True)
    CONSTANTS_FILE.write_text(json.dumps(values, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
