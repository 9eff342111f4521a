"""What is stored, by subject. Each subject's folder has its `tables` beside its use cases.

Only Alembic makes the tables: see `migrations`.
"""

import importlib
import importlib.util
import pkgutil

# Tables refer to one another by name, and kinds of job and handlers of events register themselves.
# So all of them are imported before any is used.
for _part in ("tables", "specs", "handlers"):
    for _subject in pkgutil.iter_modules(__path__):
        _name = f"{__name__}.{_subject.name}.{_part}"
        if _subject.ispkg and importlib.util.find_spec(_name):
            importlib.import_module(_name)
