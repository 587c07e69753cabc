import ast
import graphlib
import pickle
from pathlib import Path

import bearing_rul as br
import pytest

PACKAGE = Path(br.__file__).parent


def imports(package):
    """Map each module to those that it imports anywhere: in functions and for types too."""
    files = {path.stem: path for path in package.iterdir() if path.suffix in (".py", ".pyi")}

    def named(node):
        if isinstance(node, ast.Import):
            return [alias.name.split(".") for alias in node.names]
        if isinstance(node, ast.ImportFrom):
            parent = [package.name] * node.level + (node.module.split(".") if node.module else [])
            return [[*parent, alias.name] for alias in node.names]
        return []

    return {
        name: {
            parts[1] if parts[1:] and parts[1] in files else "__init__"
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            for parts in named(node)
            if parts[0] == package.name
        }
        for name, path in files.items()
    }


def test_no_module_imports_itself_through_others():
    graph = imports(PACKAGE)
    assert {"_native", "_inputs"} <= graph["_monitor"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize(
    "back",
    [
        "def late():\n    from .first import A",
        "if TYPE_CHECKING:\n    from . import first",
        "import sample.first",
        "from sample import A",
    ],
)
def test_a_hidden_circle_is_found(back, tmp_path):
    package = tmp_path / "sample"
    package.mkdir()
    (package / "__init__.py").write_text("from .first import A")
    (package / "first.py").write_text("from .second import B")
    (package / "second.pyi").write_text(back)
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports(package)).prepare()


@pytest.mark.parametrize(
    "path",
    ["_fleet.Fleet", "_fleet.learn", "_monitor.Monitor", "_results.Record", "_results.Status"],
)
def test_the_paths_in_released_pickles_still_resolve(path):
    module, name = path.split(".")
    assert pickle.loads(f"cbearing_rul.{module}\n{name}\n.".encode()) is getattr(br, name)
