import subprocess
import sys

CHECK = """
import sys
from vantenna.cli import main
try:
    main(["fit", sys.argv[1], "--no-report"])
except SystemExit as done:
    assert not done.code
assert "lmfit" in sys.modules and not {"scipy.stats", "pandas"} & sys.modules.keys()

import lmfit, pandas, scipy.stats
assert lmfit.confidence.f.cdf(2.0, 3, 40) == scipy.stats.f.cdf(2.0, 3, 40)
assert lmfit.minimizer.norm_dist(0, 2).pdf(1) == scipy.stats.norm(0, 2).pdf(1)
"""


def test_a_fit_waits_for_no_library_that_it_does_not_use_and_spoils_none(examples):
    experiment = examples / "two-wavelength" / "experiment.toml"
    subprocess.run([sys.executable, "-c", CHECK, experiment], check=True)
