import ast
from pathlib import Path

import roaddust

# Each part may import only from those before it. docs/architecture.md describes them.
ORDER = """
    version errors limits arrays threads notes progress wording paths models tables surfaces settings scenario
    calibration crs lines features grid network hourly inputs emission flags inventory exposure measures
    analysis export cluster result pipeline studies checking drafting field example commands cli
    __main__ __init__
"""


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "roaddust":
            yield from node.module.split(".")[1:2] or (alias.name for alias in node.names)


def test_imports_go_one_way():
    root, order = Path(roaddust.__file__).parent, ORDER.split()
    backward = [
        f"{path.relative_to(root)} imports {part}"
        for path in root.rglob("*.py")
        for part in imported_parts(path)
        if order.index(part) > order.index(path.relative_to(root).parts[0].removesuffix(".py"))
    ]
    assert backward == []
