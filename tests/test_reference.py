"""The manual's lists of flags, parameters and members are those of the code."""

import inspect
import re
from dataclasses import fields

import pytest
import typer

import hybrid
from hybrid.cli.app import app
from hybrid.experiments.store import COLUMNS
from tests.test_docs import PAGES, ROOT

REFERENCE = (ROOT / "docs/reference.md").read_text()
COMMANDS = typer.main.get_command(app).commands
FLAGS = {
    flag
    for command in COMMANDS.values()
    for option in command.params
    for flag in (*option.opts, *option.secondary_opts)
    if flag.startswith("--")
}
PARAMETERS = {field.name for field in fields(hybrid.Params)}


def rows(heading, text=REFERENCE):
    """The cells of the first table under a heading."""
    table = re.search(r"(?:^\|.*\n)+", text.split(f"# {heading}\n")[1], re.MULTILINE)[0]
    return [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]


def names(cell):
    return re.findall(r"`(\w+)", cell)


def listed(heading):
    return {name for first, *_ in rows(heading) for name in names(first)}


def flags_in(text):
    spans = re.findall(r"`((?:hybrid |--)[^`]*)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return {flag for span in spans for flag in re.findall(r"--[a-z][a-z-]*", span)}


def test_every_flag_in_the_manual_exists():
    tools = "".join(path.read_text() for path in ROOT.glob("tools/*.py"))
    known = FLAGS | {"--help", "--version", *re.findall(r'"(--[a-z-]+)"', tools)}
    assert flags_in("Say `--fast` or `--bins 3`.") - known == {"--fast"}
    assert not [(page.name, flag) for page in PAGES for flag in flags_in(page.read_text()) - known]


def test_every_flag_is_in_the_manual():
    told = set(re.findall(r"--?[a-z][a-z-]*", "".join(page.read_text() for page in PAGES)))
    untold = {
        option.name
        for command in COMMANDS.values()
        for option in command.params
        if option.param_type_name == "option" and told.isdisjoint(option.opts)
    }
    assert untold <= PARAMETERS  # whose table gives them by name


def test_the_commands_and_the_public_names_are_listed():
    assert listed("Commands") == set(COMMANDS)
    named = {name for name in hybrid.__all__ if f"`{name}`" in REFERENCE}
    assert listed("Python") <= set(hybrid.__all__) == listed("Python") | named


def test_the_parameters_are_listed_with_their_defaults():
    shown, defaults = {}, hybrid.Params()
    for first, default, _ in rows("Parameters"):
        values = default.split(", ")
        shown |= zip(names(first), values * len(names(first)), strict=False)
    words = {"True": "on", "{}": "none"}
    real = {name: str(value) for name, value in (defaults.to_dict() | {"tuning": {}}).items()}
    assert shown == {name: words.get(value, value) for name, value in real.items()}


@pytest.mark.parametrize("heading", ["`Instance`", "solve"])
def test_the_arguments_are_listed(heading):
    if heading == "solve":
        shown = {name for row in rows(heading) for name in names("".join(row[:-1]))}
        assert shown | {"instance", "overrides"} == set(inspect.signature(hybrid.solve).parameters)
    else:
        assert listed(heading) == set(inspect.signature(hybrid.Instance).parameters)


def test_the_members_of_a_result_are_listed():
    result = hybrid.solve(hybrid.Instance([1], 1))
    assert listed("`Result`") == {name for name in dir(result) if not name.startswith("_")}


def test_the_columns_of_a_sweep_are_listed():
    [_, columns], *_ = rows("The folder", (ROOT / "docs/experiments.md").read_text())
    assert names(columns) == list(COLUMNS)
