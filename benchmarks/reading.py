"""Time to read a record of 300 s and one of 3,000 s, against numpy.loadtxt on the same numbers.

python benchmarks/reading.py
"""

import io
from functools import partial

import numpy as np
from common import median_seconds

from liquepile.readers.records import parse_record


def rows(values, form, delimiter=""):
    text = io.StringIO()
    np.savetxt(text, values, fmt=form, delimiter=delimiter)
    return text.getvalue()


def samples(points):
    """For each layout: its header, its numbers, their delimiter, and the keys that it needs."""
    steps = np.arange(points)
    wave = np.round(300 * np.sin(0.1 * steps))
    knet = (
        f"Origin Time       2001/02/03\nSampling Freq(Hz) 100Hz\nDuration Time(s)  {points // 100}\n"
        "Dir.              N-S\nScale Factor      1(gal)/1\nMax. Acc. (gal)   300\nMemo.\n"
    )
    jma = "SITE CODE= 1\nSAMPLING RATE= 100Hz\nUNIT = gal\nNS,EW,UD\n"
    peer = f"PEER\nA, B\nACCELERATION IN UNITS OF G\nNPTS= {points}, DT= .01\n"
    timed, gal = np.column_stack((steps / 100, wave)), {"unit": "gal"}
    return {
        "K-NET": (knet, rows(wave.reshape(-1, 8), "%9d"), None, {}),
        "JMA CSV": (jma, rows(np.column_stack([wave] * 3), "%.3f", ","), ",", {"component": 1}),
        "PEER AT2": (peer, rows(wave.reshape(-1, 5) / 981, "%15.7E"), None, {}),
        "Time and value": ("", rows(timed, "%.3f", ","), ",", gal),
        "10F8.2": ("", rows(wave.reshape(-1, 10), "%8.2f"), None, {**gal, "dt": 0.01}),
        "Semicolons": ("", rows(timed, "%.3f", ";"), ";", gal),
        "Decimal commas": ("t (s);a (gal)\n", rows(timed, "%.3f", ";").replace(".", ","), ";", {}),
    }


def main():
    print(f"{'Layout':16}{'Points':>9}{'ms':>8}{'/ loadtxt':>11}")
    for points in (30_000, 300_000):
        for layout, (header, body, delimiter, keys) in samples(points).items():
            ours = median_seconds(partial(parse_record, (header + body).encode(), layout, **keys), 5)
            plain = body.replace(",", ".") if delimiter == ";" else body
            peer = median_seconds(partial(np.loadtxt, plain.splitlines(), delimiter=delimiter), 5)
            print(f"{layout:16}{points:9,}{1000 * ours:8.0f}{ours / peer:11.1f}")


if __name__ == "__main__":
    main()
