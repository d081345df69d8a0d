import pytest

from tests.plant.specimen import SIZE, Specimens


@pytest.fixture
def halved(verify, tmp_path_factory, tmp_path):
    def check(fault, step_s):
        fmu = Specimens(tmp_path_factory.getbasetemp(), tmp_path)(fault=fault)
        keys = SIZE | {"fmu.file": fmu, "fmu.step_s": step_s, "duration_s": 200}
        (only,) = verify("paper", keys, "none", halve_step=True).checks
        return only

    return check


def test_euler_stepping_is_caught_and_a_shorter_step_mends_it(halved):
    coarse = halved("euler", 1)
    assert not coarse.passed
    assert "fmu.step_s" in coarse.notes[0]
    assert halved("euler", 0.02).passed


def test_an_fmu_with_a_sound_solver_passes_at_any_step(halved):
    assert halved("none", 10).passed


def test_a_step_longer_than_the_rows_are_apart_is_still_halved(halved):
    check = halved("euler", 3600)
    assert not check.passed
    assert "steps of 10 s, not 20 s" in check.reference.description
