from pathlib import Path


def test_the_samples_can_be_written_twice_and_solved(put, cli):
    assert [cli("samples").returncode for _ in range(2)] == [0, 0]
    assert "48 bins (optimal)" in cli("solve", "instances/example.txt").stdout
    assert Path("instances/paper/icfr.txt").exists()


def test_a_file_of_the_users_is_kept(put, cli):
    done = cli("samples", Path(put("mine/pods.csv", "my pods")).parent)
    assert done.returncode == 2 and "pods.csv: this is not the sample" in done.stderr
    assert [path.read_text() for path in Path("mine").iterdir()] == ["my pods"]


def test_a_folder_that_cannot_be_made_is_named(put, cli):
    done = cli("samples", put("taken", "a file"))
    assert done.returncode == 2 and "taken: cannot be written" in done.stderr
