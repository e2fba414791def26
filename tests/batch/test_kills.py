import random
import time
from collections import Counter

from tests.support import holebeam, processes_in, start, wait_for, write_study


def test_twenty_kills_at_random_moments_lose_and_repeat_nothing(tmp_path, ccx):
    holes = {"min": 100, "max": 300, "steps": 44}
    study = write_study(tmp_path, mesh_refinement=0.5, hole_diameter=holes, width=[90, 115])
    began = time.monotonic()
    assert holebeam("run", study, "--jobs", 2, "--out", tmp_path / "undisturbed").returncode == 0
    per_solve = (time.monotonic() - began) / 44
    ccx.forget()

    chance, killed = random.Random(3), 0
    for _ in range(20):
        before = len(ccx.log("start"))
        run = start("run", study, "--jobs", 2)
        # Most kills fall among the solves, and some while the store is being opened.
        if chance.random() < 0.8:
            wait_for(lambda: len(ccx.log("start")) > before or run.poll() is not None)  # noqa: B023
            time.sleep(chance.uniform(0, 2.5 * per_solve))
        else:
            time.sleep(chance.uniform(0, 8 * per_solve))
        killed += run.poll() is None
        run.kill()
        run.communicate()
        wait_for(lambda: not processes_in(tmp_path), 20)

    assert holebeam("run", study).returncode == 0
    assert killed >= 15
    assert (tmp_path / "out/results.csv").read_text() == (tmp_path / "undisturbed/results.csv").read_text()
    assert set(Counter(deck for (deck,) in ccx.log("end")).values()) == {1}
