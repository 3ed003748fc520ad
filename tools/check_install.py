"""Install roaddust into a new environment, and run it there, away from the checkout and in an ASCII locale.

Usage: python tools/check_install.py [--git]

By default a wheel is built from the working tree. With --git, pip installs the last commit instead.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
RESULTS = ("emissions.nc", "pm10_total.tif", "segments.gpkg", "ranking.csv", "map.png", "report.html")


def main(folder: Path, *, from_git: bool) -> None:
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = [scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    if from_git:
        # Older versions of pip refuse an address without a host.
        subprocess.run([*pip, "install", "pip>=24.1"], check=True)
        source = f"git+{ROOT.as_uri()}"
    else:
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
        source = next(folder.glob("*.whl")).as_uri()
    pinned = ["--no-compile", "--constraint", ROOT / "constraints.txt"]
    subprocess.run([*pip, "install", *pinned, f"roaddust[example] @ {source}"], check=True)

    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | ASCII_LOCALE
    for command in (["example"], ["validate"], ["init", "roaddust-example/network_data"]):
        subprocess.run(
            [scripts / "roaddust", *command],
            cwd=folder,
            env=environment,
            check=True,
            stdout=subprocess.DEVNULL,
        )
    out = folder / "outputs" / "helsinki"
    if lacking := [name for name in RESULTS if not (out / name).is_file()]:
        sys.exit(f"The example did not write {lacking}.")
    kg = json.loads((out / "summary.json").read_bytes())["pm10_kg"]
    print(f"Installed from {'git' if from_git else 'a wheel'}, the example gives {kg:.1f} kg.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), from_git="--git" in sys.argv)
