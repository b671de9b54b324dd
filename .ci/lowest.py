"""Print the lowest version that pyproject.toml allows of each package that users install, as pip constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = [names for extra, names in project["optional-dependencies"].items() if extra != "dev"]
for requirement in sum(extras, project["dependencies"]):
    if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
        raise SystemExit(f"pyproject.toml: give {requirement} a lowest version, as NAME>=VERSION.")
    print(f"{found[1]}=={found[2]}")
