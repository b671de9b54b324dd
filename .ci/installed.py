"""Install the package outside the checkout, and use it there: python .ci/installed.py [wheel|git]

Its folder is read-only, and as root ignores that, it is also compared before and after.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def install(source, folder):
    """The folder of its programs, and that of the package."""
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT)
        (target,) = (folder / "dist").glob("*.whl")
    venv.create(folder / "venv", with_pip=True)
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(
        programs / "python",
        "-m",
        "pip",
        "install",
        "--quiet",
        "--constraint",
        ROOT / "requirements.txt",
        target,
    )
    (package,) = (folder / "venv").rglob("site-packages/liquepile")
    return programs, package


def use(program, **place):
    demo = json.loads(run(program, "demo", "--json", **place))
    assert (place["cwd"] / demo["report"]).stat().st_size > 10_000
    assert json.loads(run(program, "predict", demo["case"], "--json", **place))["reference"] == "continuum"
    assert len(json.loads(run(program, "rules", "-o", "rules.html", "--json", **place))["rules"]) == 3
    with subprocess.Popen(
        [program, "serve", "--port", "0"], stderr=subprocess.PIPE, text=True, **place
    ) as server:
        try:
            address = next(found[0] for line in server.stderr if (found := re.search(r"http://\S+/", line)))
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert b"function" in fetch(f"{address}static/designer.js").read()
            example = json.loads(re.search(r'id="given">(.*?)</script>', fetch(address).read().decode())[1])[
                "example"
            ]
            assert b"data-verdict" in fetch(f"{address}pieces/answer", json.dumps(example).encode()).read()
        finally:
            server.terminate()


def main():
    source = sys.argv[1] if sys.argv[1:] else "wheel"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs, package = install(source, folder)

        def contents():
            return {path: path.stat().st_mtime_ns for path in (package, *package.rglob("*"))}

        for path in (before := contents()):
            path.chmod(0o555)
        use(programs / "liquepile", cwd=folder, env=os.environ | {"LIQUEPILE_CACHE": str(folder / "cache")})
        assert contents() == before, "it wrote into its own folder"
    print(f"Installed from a {source} and read-only, demo, predict, rules and serve work.")


if __name__ == "__main__":
    main()
