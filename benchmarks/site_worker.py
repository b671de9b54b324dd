"""Analyse each case that comes as a line of JSON, and answer with its cost. It runs under any release."""

import json
import sys
import time
import warnings

from liquepile import analyse
from liquepile.case import parse_case

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        data, options = json.loads(line)
        started = time.perf_counter()
        values = analyse(parse_case(data), ["continuum"], **options).continuum.values
        print(json.dumps(values | {"seconds": time.perf_counter() - started}), flush=True)
