"""What the import rules cannot say: they compare a folder's members, and not the folder with its own subfolders."""

from itertools import product

import grimp

from tests.support.data import ROOT


def folder_of(module):
    path = ROOT.joinpath(*module.split("."))
    return path if path.is_dir() else path.parent


def test_no_two_folders_import_each_other():
    graph = grimp.build_graph("app", "worker", "solver", cache_dir=None)
    imports = set()
    for module in graph.modules - {"solver"}:  # its `__init__.py` only hands out the library's names
        imported = graph.find_modules_directly_imported_by(module) - {"solver"}
        imports.update(product([folder_of(module)], map(folder_of, imported)))
    assert len(imports) > 100
    assert [(one, other) for one, other in imports if one < other and (other, one) in imports] == []


def test_no_new_script_of_the_page_escapes_the_checkers():
    """Only the files from before `scripts/lint-js` lack the line that it looks for."""
    scripts = (ROOT / "app" / "web").rglob("*.js")
    assert sum(not script.read_text().startswith("// @ts-check\n") for script in scripts) <= 51
