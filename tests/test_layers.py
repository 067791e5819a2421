import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "models": set(),
    "optim": set(),
    "objectives": {"models"},
    "studies": {"objectives", "models", "optim"},
    "reports": {"studies", "objectives", "models", "optim"},
    "cli": {"reports", "studies", "objectives", "models", "optim"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    for path in (ROOT / layer).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                assert node.module.split(".")[0] in MAY_IMPORT[layer] | {layer}, path
