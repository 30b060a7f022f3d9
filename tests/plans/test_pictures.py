from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import hybrid

NAMES = ["<script>x</script>", '" onload="x', "$\\bad{$", "a&b"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("copies", [1, 300])
def test_the_page_is_self_contained_and_keeps_text(tmp_path, copies):
    result = hybrid.solve(hybrid.Instance(dict.fromkeys(NAMES, 5), 10, quantities=[copies] * 4))
    hybrid.write(result, tmp_path / "plan.html")
    page = Page((tmp_path / "plan.html").read_text())
    assert all(name in page.text for name in NAMES) and f"{2 * copies} bins (optimal)" in page.text
    assert "script" not in page.tags and not page.attributes & {"onload", "src", "href"}
    assert page.tags.count("span" if copies == 1 else "g") == (4 if copies == 1 else 600)


@pytest.mark.parametrize("copies", [0, 1, 300])
def test_pictures(tmp_path, copies):
    result = hybrid.solve(hybrid.Instance(dict.fromkeys(NAMES, 5), 10, quantities=[copies] * 4))
    for name in ("plan.png", "plan.svg", "plan.html"):
        hybrid.write(result, tmp_path / name)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")
