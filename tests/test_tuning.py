"""Every algorithm's settings can be listed and changed from outside."""

import json
import threading

import pytest

import hybrid
from hybrid.core import registry
from tests.objectives import instance_for

HARD = hybrid.generate(120, weights="triplets", density=0.2, seed=1)
SWEEP = (
    "work_limit = 20_000_000\n[[generate]]\nitems = 120\nweights = 'triplets'\n[params]\n"
    "columns = false\n"
)


def outcome(instance=HARD, **options):
    result = hybrid.solve(instance, work_limit=20_000_000, columns=False, **options)
    return result.bins, result.work


def records(cli, put, tmp_path, more):
    done = cli("sweep", put("s.toml", SWEEP + more), "--out", "out", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    return done.stdout, [
        json.loads(path.read_text()) for path in (tmp_path / "out/records").iterdir()
    ]


def test_each_setting_has_a_reason_and_is_printed(cli):
    printed = " ".join(cli("algorithms").stdout.split())
    assert sum(map(len, hybrid.algorithms().values())) > 236
    for name, settings in hybrid.algorithms().items():
        summary, reasons = registry.reasons(name)
        assert summary and all(reasons[field] for field in settings), name
        assert all(f"{name}.{field} = " in printed for field in settings)


def test_the_defaults_as_tuning_change_nothing(cli):
    listed = json.loads(cli("algorithms", "--json").stdout)
    result = hybrid.solve(
        HARD, work_limit=20_000_000, columns=False, tuning=listed | {"column_generation": {}}
    )
    assert all(key.endswith(".on") for key in result.params.tuning)
    assert hybrid.solve(HARD, work_limit=10**6, tuning=listed).params == hybrid.Params()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_setting_changes_its_own_run_alone(threads):
    before = outcome(threads=threads)
    assert (
        outcome(threads=threads, tuning={"ejection.base_price": 1, "overflow.sample": 1})
        != before
        == outcome(threads=threads)
    )


def test_runs_in_other_threads_keep_their_own_settings():
    before, seen = outcome(), []

    def meanwhile(_):
        if not seen:
            (thread := threading.Thread(target=lambda: seen.append(outcome()))).start()
            thread.join()

    outcome(tuning={"overflow.hot": 5.0}, on_progress=meanwhile)
    assert seen == [before]


def test_tuning_is_another_name_for_a_parameter_and_wins_over_it():
    assert (
        outcome(tuning={"overflow.tenure": 9}, tenure=2) == outcome(tenure=9) != outcome(tenure=2)
    )
    assert (
        outcome(tuning={"overflow.on": True}, overflow=False)
        == outcome()
        != outcome(overflow=False)
    )
    wishes = instance_for("penalty", 60, 0)
    assert outcome(wishes, tuning={"wish_annealing.share": 9}) == outcome(
        wishes, overflow_share=9, bounds=True
    )


def test_a_file_a_flag_and_a_keyword_add_up(cli, put):
    put("p.toml", "[tuning]\noverflow.hot = 2\n'overflow.cold' = 0.2\n")
    hybrid.write(HARD, "a.txt")
    done = cli(
        "solve",
        "a.txt",
        "--params",
        "p.toml",
        "--tune",
        "overflow.cold=0.3",
        "--work-limit",
        1,
        "--json",
    )
    assert json.loads(done.stdout)["params"]["tuning"] == {
        "overflow.cold": 0.3,
        "overflow.hot": 2.0,
    }
    assert "--tune takes" in cli("solve", "a.txt", "--tune", "overflow.cold").stderr


@pytest.mark.parametrize(
    ("tuning", "says"),
    [
        ({"overflow.hott": 1}, "did you mean 'overflow.hot'"),
        ({"overflow.hot": "1"}, "overflow.hot must be a number"),
        ({"overflow.hot": float("nan")}, "overflow.hot must be a number"),
        ({"overflow.sample": 1.5}, "whole number from 1"),
        ({"overflow.on": 1}, "true or false"),
        ({"overflow.tenure": -1}, "tenure"),
        ({"levelled_fleets.slacks": [0.1]}, "a list like"),
        ([], "a table"),
    ],
)
def test_a_bad_setting_is_refused(tuning, says):
    with pytest.raises(hybrid.InputError, match=says):
        hybrid.solve(HARD, tuning=tuning)


def test_a_retired_setting_is_a_warning_and_stays_in_the_parameters(monkeypatch):
    monkeypatch.setattr(registry, "RETIRED", {"gone.size"})
    with pytest.warns(UserWarning, match="gone.size is retired"):
        assert hybrid.solve(HARD, work_limit=1, tuning={"gone.size": 3}).params.tuning == {
            "gone.size": 3
        }


def test_a_sweep_over_a_setting_changes_the_trace(cli, put, tmp_path):
    _, found = records(cli, put, tmp_path, "[tuning]\noverflow.hot = [0.45, 5.0]\n")
    traces = {
        record["configuration"]: [point["work"] for point in record["trace"]] + [record["work"]]
        for record in found
    }
    assert traces["overflow.hot=0.45"] != traces["overflow.hot=5.0"]
    assert sorted(record["version"] for record in found) == [1, 4]
    assert cli("replay", "out").returncode == 0


def test_default_settings_change_no_id(cli, put, tmp_path):
    records(cli, put, tmp_path, "")
    said, _ = records(
        cli,
        put,
        tmp_path,
        "[tuning]\noverflow.hot = 0.45\nejection.tenure = 5\nejection.on = true\n",
    )
    assert "0 run now, 1 already done" in said


def test_the_reductions_alone_take_tuning_too():
    instance = hybrid.Instance(
        [1] * 30, 3, compatible=[(a, a // 3 * 3 + (a + 1) % 3) for a in range(30)]
    )
    fixed = [
        len(
            hybrid.reduce(
                instance, matrix_limit=5, tuning={"work_list.most_partners": most}
            ).fixed_bins
        )
        for most in (1, 300)
    ]
    assert fixed == [0, 10]
    with pytest.raises(hybrid.InputError, match="no setting"):
        hybrid.reduce(instance, tuning={"work_list.nothing": 1})
