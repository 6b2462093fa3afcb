"""File systems that refuse flock, mocked by a preloaded library."""

import os
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

ENOLCK, ENOSYS, ENOTSUPP = 37, 38, 524  # NFS without its lock daemon, Lustre, Cray's DVS
MOCK = """
#include <errno.h>
#include <stdlib.h>
int flock(int descriptor, int operation) { errno = atoi(getenv("FLOCK_ERRNO")); return -1; }
"""
SIMULATE = "simulate --size 17 --angles 16 --count 4 --out pairs"
TRAIN = "train pairs --depth 1 --threads 1 --steps 1000000 --checkpoint-seconds 0 --out out"
REMOTE_CLAIM = Path("pairs/.writer+another-boot+7+100+node2")


@pytest.fixture(scope="module")
def refusing(preloading):
    """Gives the variables under which flock fails with an errno."""
    variables = preloading(MOCK)
    return lambda errno: variables | {"FLOCK_ERRNO": str(errno)}


@pytest.mark.parametrize("errno", [ENOLCK, ENOSYS, ENOTSUPP])
def test_folders_are_written_and_hdf5_is_read(elipps, refusing, errno):
    elipps(SIMULATE, variables=refusing(errno))
    assert not list(Path("pairs").glob(".writer*"))
    with h5py.File("truth.h5", "w") as file:
        file["images"] = np.load("pairs/truth.npy")
    elipps("project truth.h5 --angles 8 --out unlocked.npy", variables=refusing(errno))
    elipps("project pairs/truth.npy --angles 8 --out right.npy")
    np.testing.assert_array_equal(np.load("unlocked.npy"), np.load("right.npy"))


def test_a_second_writer_is_refused_until_the_first_is_killed(elipps, refusing):
    elipps(SIMULATE)
    first = elipps.start(TRAIN, refusing(ENOSYS))
    elipps.wait_for(first, "out/checkpoint.pt")
    for variables in (refusing(ENOSYS), {}):  # the second may mount the folder with flock
        assert f"process {first.pid} on" in elipps(TRAIN, status=2, variables=variables)
    first.kill()
    os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOWAIT)  # dead, but still in /proc
    second = elipps.start(TRAIN, refusing(ENOSYS))
    elipps.wait_for(second, "out/checkpoint.pt")

    (claim,) = Path("out").glob(".writer*")
    claim.unlink()  # as a successor on another machine does, once this one has stood still
    assert "taken over" in elipps.finish(second, status=1)


def test_a_writer_on_another_machine_counts_while_it_touches_its_claim(elipps):
    Path("pairs").mkdir()
    REMOTE_CLAIM.touch()
    second = elipps.start(SIMULATE)
    while second.poll() is None:
        REMOTE_CLAIM.touch()
        time.sleep(0.05)
    assert "process 7 on node2" in elipps.finish(second, status=2)

    os.utime(REMOTE_CLAIM, (time.time() - 3600,) * 2)
    second = elipps.start(SIMULATE)
    assert "waiting" not in second.communicate()[1]
    assert second.returncode == 0
    assert not REMOTE_CLAIM.exists()
