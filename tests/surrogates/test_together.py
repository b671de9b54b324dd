"""A suite's motions on several threads."""

import threading

from liquepile import load_surrogate, predict
from liquepile.case import parse_case
from liquepile.surrogates.prediction import predict_together


def test_threads_give_the_answer_of_one(case_data):
    motion = {"generator": "spectrum", "duration": 10}
    case = parse_case(case_data | {"motion": motion, "continuum": {"mesh": "coarse"}})
    reports = []
    together = predict_together(
        case, load_surrogate(), 4, True, lambda _, share: reports.append((threading.get_ident(), share))
    )
    alone = predict(case, confirm=True)
    assert len(together.suite) == 7 and together.suite == alone.suite
    assert together.assessment.to_dict() == alone.assessment.to_dict()
    threads, shares = zip(*reports, strict=True)
    assert len(set(threads)) == 2 and 6 / 7 < max(shares) <= 1
