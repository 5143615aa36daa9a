"""Every module path of 0.1.0 still imports, and the code has no import circle."""

from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import grimp

from simengine.moved import RENAMED, present_path

RELEASED = (Path(__file__).parent / "modules-0.1.0.txt").read_text().split()


def test_every_released_path_gives_the_present_module():
    assert len(RELEASED) > 300
    for path in RELEASED:
        assert import_module(path) is import_module(present_path(path) or path)


def test_renamed_things_keep_their_old_names():
    for module, names in RENAMED.items():
        for old, path in names.items():
            assert getattr(import_module(f"simengine.{module}"), old).__name__ == path.rpartition(".")[2]


def test_no_module_imports_itself_through_others():
    graph = grimp.build_graph("simengine", "fisheryapp", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules)
