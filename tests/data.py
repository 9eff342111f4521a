"""Where the tests' files are."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
_PREFLIB = Path(os.environ.get("EVENHAND_TEST_PREFLIB", ROOT.parent / "shared/data/preflib"))

AAMAS = "00037-00000001.cat"


def preflib(name):
    if not (_PREFLIB / name).exists():
        pytest.skip(f"PrefLib's {name} is not here: set EVENHAND_TEST_PREFLIB to its folder")
    return _PREFLIB / name


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text())
