"""The manual's code runs, and its links resolve."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "instances/README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", ["docs/tutorial.md", "README.md", "docs/reference.md"])
def test_the_python_blocks_run_as_one_script(page, tmp_path):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    (tmp_path / "script.py").write_text("\n".join(blocks))
    env = os.environ | {"MPLBACKEND": "agg"}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "acid" in done.stdout
    assert (tmp_path / "work.png").exists() == ("tutorial" in page)


def test_every_link_and_named_file_exists():
    links = [(page, link) for page in PAGES for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text())]
    assert len(links) > 50
    for page, link in links:
        name, _, anchor = link.partition("#")
        if not name.startswith("https:"):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, link)
            assert not anchor or anchor in anchors(target), (page.name, link)
    for page in PAGES:
        for name in re.findall(r"`((?:hybrid|tests|runs)/[\w/]+\.\w+)`", page.read_text()):
            assert (ROOT / name).exists(), (page.name, name)
