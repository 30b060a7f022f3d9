import random

import highspy
import pytest

import hybrid
from tools.planting import AIMS, plant


def optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_solved else None


def check(instance, folder):
    result = hybrid.solve(instance)
    assert result.status in ("optimal", "infeasible")
    expected = result.objective and pytest.approx(float(result.objective))
    for suffix in (".mps", ".lp"):
        hybrid.write(instance, folder / f"model{suffix}")
        assert optimum(folder / f"model{suffix}") == expected


@pytest.mark.parametrize("seed", range(32))
def test_highs_finds_our_optimum(seed, tmp_path):
    rng, aim = random.Random(seed), ["bins", "cost", "value", "load"][seed % 4]
    others = ["overlap", "apart", "chart", "at_most", "compatible", "conflicts", "unmixed"]
    others += ["together", "items_per_bin", "pinned", "min_items_per_bin"]
    others += ["spread"] * (aim == "load")
    rules = rng.sample([name for name in others if name not in AIMS[aim]], 3)
    check(hybrid.Instance(**plant(rng, aim, 16, 4, rules)[0]), tmp_path)


@pytest.mark.parametrize(
    "keywords",
    [
        {"weights": [0, 0, 0], "capacity": 1, "conflicts": [(0, 1)]},
        {"weights": [0.4, 0.3, 0.3, 0.5], "capacity": 1, "kerf": 0.05},
        {"weights": [0.4, 0.3, 0.3, 0.5], "bins": 2, "kerf": 0.05},
        {"weights": [[1, 5], [4, 2], [3, 3]], "capacity": [9, 14], "bins": 2},
        {"weights": [0] * 5, "bins": 2},
        {"weights": [1] * 3, "bins": 2, "groups": [[0, 1, 2]]},
        {"weights": [3, 9, 3], "capacity": 5, "bins": 1, "leave_out": [1.5, 7, None]},
        {
            "weights": [1] * 12,
            "capacity": 10,
            "at_most": [([0, 1, 2, k], 2) for k in range(3, 12)] * 9,
        },
    ],
)
def test_the_edges(keywords, tmp_path):
    check(hybrid.Instance(**keywords), tmp_path)


def test_wishes_are_refused_and_another_suffix_gets_a_note(cli, put):
    with pytest.raises(hybrid.InputError, match="prefer"):
        hybrid.write(hybrid.Instance([1, 1], bins=2, prefer_apart=[(0, 1)]), "model.lp")
    assert "gets Muritiba text" in cli("generate", 5, "-o", "five.dat").stderr
    assert not cli("generate", 5, "-o", "five.txt").stderr
