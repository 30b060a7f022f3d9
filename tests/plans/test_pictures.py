import pickle
from html.parser import HTMLParser
from pathlib import Path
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
    assert page.tags.count("script") == 1 and not page.attributes & {"onload", "src", "href"}
    assert page.tags.count("h3") == len(result.patterns)


def test_a_notebook_shows_the_plan_with_text_kept_and_no_script():
    instance = hybrid.Instance(
        dict.fromkeys(NAMES, 5), 10, category=NAMES[::-1], incompatible=[NAMES[:2]]
    )
    view = Page(pickle.loads(pickle.dumps(hybrid.solve(instance)))._repr_html_())
    assert all(name in view.text for name in NAMES) and "2 bins (optimal)" in view.text
    assert "script" not in view.tags and "onload" not in view.attributes
    assert (
        "Not shown here: 20 bins"
        in hybrid.solve(hybrid.Instance(range(51, 101), 100))._repr_html_()
    )
    none = hybrid.Instance([2, 2], bin_types=[{"capacity": 3, "count": 1}])
    assert "No plan exists" in hybrid.solve(none)._repr_html_()


def test_the_page_states_the_rules_and_letters_the_categories(cli, put):
    put("items.csv", "name,weight,hazard,order\nbleach,4,Oxidiser,\nfuel,3,flammable,7\ncan,1,,7\n")
    put("rules.csv", "oxidiser,flammable\n")
    flags = "--capacity 10 --category hazard --incompatible rules.csv --together order -o plan.html"
    assert cli("solve", "items.csv", *flags.split()).returncode == 0
    text = Page(Path("plan.html").read_text()).text
    assert "never share a bin: Oxidiser and flammable" in text and "same order share a bin" in text
    assert (
        "Colours show the hazard: AOxidiser Bflammable" in text
        and "Bfuel" in text
        and "40.0%" in text
    )
    assert "columns used" in text


@pytest.mark.parametrize("copies", [0, 1, 300])
def test_pictures(tmp_path, copies):
    result = hybrid.solve(hybrid.Instance(dict.fromkeys(NAMES, 5), 10, quantities=[copies] * 4))
    for name in ("plan.png", "plan.svg", "plan.html"):
        hybrid.write(result, tmp_path / name)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")
