import os
import subprocess
from pathlib import Path

import pytest

# At these sizes, further threads only spin.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"


@pytest.fixture
def pipe(elipps):
    """To the program's random streams."""
    program = Path(elipps.path).with_name("elipps_draws")
    ends = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([program], text=True, **ends) as child:
        yield child
