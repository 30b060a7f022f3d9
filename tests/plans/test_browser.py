"""The page in headless Chromium, where that is installed."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

import hybrid

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = (
    "--headless --disable-gpu --disable-background-networking --disable-component-update --dump-dom"
)
if hasattr(os, "geteuid") and os.geteuid() == 0:
    FLAGS += " --no-sandbox"  # Chromium refuses to start as root without it.
MARKUP = '<img src=x onerror="window.ran=1"></script><script>window.ran=1</script>'
USER = """<script type="module">
const box = document.getElementById("find"), seen = {};
const texts = selector => [...document.querySelectorAll(selector)].map(node => node.textContent);
const type = text => { box.value = text; box.dispatchEvent(new Event("input")); };
for (const text of ["ECLAIR", "<img", "crate 599", "nothing such"]) {
  type(text);
  seen[text] = [texts("#found .hit u"), texts("#found h3"), texts("#status")[0]];
}
type("");
[...document.querySelectorAll("#bins u")].find(name => name.textContent === "\xc9clair").click();
Object.assign(seen, { apart: texts(".apart u"), ran: window.ran ?? 0,
  images: document.images.length });
document.body.textContent = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_the_search_finds_items_and_markup_stays_text(tmp_path):
    weights = {"\xc9clair": 4, MARKUP: 3, **{f"crate {number}": 10 for number in range(600)}}
    result = hybrid.solve(
        hybrid.Instance(weights, 10, [("\xc9clair", MARKUP)], unmixed={MARKUP: MARKUP})
    )
    path = tmp_path / "plan.html"
    hybrid.write(result, path)
    path.write_text(path.read_text("utf-8").replace("</body>", USER + "</body>"), "utf-8")
    command = [CHROMIUM, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    dom = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=120, check=True
    ).stdout
    seen = json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
    bin_of = {row["item"]: f"bin {row['bin']}" for row in result.rows()}
    for typed, name in (("ECLAIR", "\xc9clair"), ("<img", MARKUP), ("crate 599", "crate 599")):
        assert seen[typed] == [[name], [bin_of[name]], "Found in 1 pattern."]
    assert seen["nothing such"] == [[], [], "No item matches."]
    assert (seen["apart"], seen["ran"], seen["images"]) == ([MARKUP], 0, 0)
