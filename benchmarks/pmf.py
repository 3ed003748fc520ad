"""Time roaddust's PMF beside US EPA's esat, on one core, and compare the lowest Q(true) that each finds.

Usage: python benchmarks/pmf.py CONCENTRATIONS UNCERTAINTIES --esat-python PYTHON [--factors 6]

esat pins older libraries, so PYTHON is that of an environment of its own. Both programs take their default
number of starts and their default tolerance. Times are the processor's, for the fits alone.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from roaddust.field.pmf.factorise import STARTS, factorise
from roaddust.field.pmf.read import Choices, read_samples
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes

ESAT_STARTS = 20
ESAT = """
import json, sys, time
import numpy as np
from esat.model.sa import SA

x, sigma = map(np.asfortranarray, np.load(sys.argv[1]))  # its compiled solver misreads row-major arrays
q, started = [], time.process_time()
for seed in range(int(sys.argv[3])):
    model = SA(V=x, U=sigma, factors=int(sys.argv[2]), method="ls-nmf", seed=seed, verbose=False)
    model.initialize()
    model.train(max_iter=20000, converge_delta=0.1, converge_n=100)
    q.append(float((((x - model.W @ model.H) / sigma) ** 2).sum()))
print(json.dumps([q, time.process_time() - started]))
"""


def time_esat(python: Path, x: np.ndarray, sigma: np.ndarray, factors: int) -> tuple[list[float], float]:
    one_core = os.environ | {"RAYON_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "data.npy"), [x, sigma])
        command = [python, "-c", ESAT, path, str(factors), str(ESAT_STARTS)]
        done = subprocess.run(command, env=one_core, capture_output=True, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main(concentrations: Path, uncertainties: Path, esat_python: Path, factors: int) -> None:
    samples = read_samples(concentrations, Choices(uncertainty=uncertainties), Reading(), Notes())
    x, sigma = samples.x.to_numpy(), samples.sigma.to_numpy()
    started = time.process_time()
    own = factorise(x, sigma, factors, robust=False).q_of_starts, time.process_time() - started
    runs = {f"roaddust, {STARTS} starts": own}
    runs[f"esat, {ESAT_STARTS} starts"] = time_esat(esat_python, x, sigma, factors)
    for name, (q, seconds) in runs.items():
        print(f"{name}: lowest Q {min(q):,.0f}, median {np.median(q):,.0f}, {seconds:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("concentrations", type=Path)
    parser.add_argument("uncertainties", type=Path)
    parser.add_argument("--esat-python", type=Path, required=True)
    parser.add_argument("--factors", type=int, default=6)
    main(**vars(parser.parse_args()))
