import re
import shutil
import subprocess
import sys
from pathlib import Path

import hybrid


def test_the_version_follows_the_commits_and_the_source(tmp_path):
    (tmp_path / "hybrid").mkdir()
    for name in ("version.py", "__init__.py"):
        shutil.copy(Path(hybrid.__file__).with_name(name), tmp_path / "hybrid")

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True).strip()

    def version():
        return run(sys.executable, "-B", "-c", "import hybrid; print(hybrid.__version__)")

    plain = version()
    assert re.fullmatch(r"0\.2\.0\+src\w{12}", plain)
    run("git", "init", "-q")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "a")
    committed = f"0.2.1+g{run('git', 'rev-parse', 'HEAD')[:7]}"
    assert version() == committed
    run("git", "tag", "v1.2.3")
    assert version() == "1.2.3"
    (tmp_path / "hybrid/more.py").write_text("")
    assert version().startswith(f"{committed}.src") and version()[-12:] != plain[-12:]
