"""The order of imports is checked by import-linter, in `make lint`."""

from collections import Counter
from pathlib import Path

import roaddust

MODULES = [path for path in Path(roaddust.__file__).parent.rglob("*.py") if not path.name.startswith("__")]


def test_no_folder_holds_more_than_twenty_modules():
    assert [folder for folder, size in Counter(path.parent for path in MODULES).items() if size > 20] == []
