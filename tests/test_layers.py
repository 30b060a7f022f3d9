"""A folder imports only from the layers below its own."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import hybrid

PACKAGE = Path(hybrid.__file__).parent
LAYERS = [
    {"version", "garbage", "markup", "interrupts"},
    {"jit"},
    {"model", "kernels"},
    {"formats", "core"},
    {"bounds", "certificates", "plans"},
    {"reductions"},
    {"search"},
    {"columns"},
    {"solver"},
    {"variants"},
    {"driver"},
    {"experiments"},
    {"cli"},
]
LEVEL = {folder: level for level, folders in enumerate(LAYERS) for folder in folders}


def imports():
    """For each module, the modules of the package that it imports, at its top or inside a
    function.
    """
    modules = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    found = {}
    for module, path in modules.items():
        nodes = [
            node
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom)
        ]
        names = {
            name
            for node in nodes
            for name in (node.module, *(f"{node.module}.{a.name}" for a in node.names))
        }
        found[module] = {
            name.removeprefix("hybrid.") for name in names if name.startswith("hybrid.")
        } & modules.keys()
    return {module: used for module, used in found.items() if not module.startswith("__")}


def test_layers_import_one_way():
    pairs = {
        (module.split(".")[0], other.split(".")[0])
        for module, used in imports().items()
        for other in used
    }
    assert len(pairs) > 30
    assert [
        (one, other) for one, other in pairs if one != other and LEVEL[one] <= LEVEL[other]
    ] == []


def test_no_modules_import_one_another():
    assert len(list(TopologicalSorter(imports()).static_order())) > 100


def test_reading_and_writing_need_no_solver():
    used = {
        other.split(".")[0]
        for m, used in imports().items()
        if m.startswith(("formats", "plans"))
        for other in used
    }
    assert used <= {"model", "formats", "plans", "markup", "garbage"}
