import random

import pytest

from benchmarks.ablation.__main__ import main
from benchmarks.ablation.parts import PARTS
from benchmarks.ablation.runs import Run, switched_off
from benchmarks.ablation.table import fit
from murarp_planner.solver.parameters import DEFAULT_PARAMETERS


def test_the_fit_finds_a_planted_loss_and_no_other():
    draws = random.Random(0)
    runs = []
    for seed in range(2000):
        is_off = {"useful": draws.random() < 0.25, "useless": draws.random() < 0.25}
        runs.append(Run("site", 1, seed, is_off, 1000 - 2 * is_off["useful"] + draws.gauss(0, 3)))
    fitted = fit(runs, ["useful", "useless"])
    assert fitted.losses == pytest.approx([0.2, 0], abs=0.04)
    assert fitted.variances**0.5 == pytest.approx(0.3 / (2000 * 0.25 * 0.75) ** 0.5, rel=0.1)


@pytest.mark.parametrize("part", PARTS)
def test_switching_a_part_off_changes_its_parameters_for_a_while(part):
    before = {name: getattr(DEFAULT_PARAMETERS, name) for name in PARTS[part]}
    with switched_off([part]):
        assert all(getattr(DEFAULT_PARAMETERS, name) == value != before[name] for name, value in PARTS[part].items())
    assert {name: getattr(DEFAULT_PARAMETERS, name) for name in before} == before


def test_a_log_takes_no_runs_of_another_time_limit(tmp_path, capsys):
    arguments = [str(tmp_path / "log"), "--without", "genetic stage", "--seeds", "1", "--seconds"]
    main([*arguments, "0.01"])
    assert "too few" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main([*arguments, "0.02"])
    assert "another time limit" in capsys.readouterr().err
