"""Exits with the reason why this Python cannot run Evenhand, if there is one.

`make` asks each Python that it finds, so this has to run on old ones too.
"""

import importlib.util
import platform
import sys
import sysconfig

if not (3, 11) <= sys.version_info < (3, 15):
    sys.exit("it is version " + platform.python_version())
if platform.python_implementation() != "CPython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
    sys.exit("it is not the standard build of CPython")
if not importlib.util.find_spec("ensurepip"):
    sys.exit("it cannot make a virtual environment (on Debian and Ubuntu, install python3-venv)")
try:
    import sqlite3
except ImportError:
    sys.exit("it was built without SQLite")
if sqlite3.sqlite_version_info < (3, 35):
    sys.exit("its SQLite is version " + sqlite3.sqlite_version)
