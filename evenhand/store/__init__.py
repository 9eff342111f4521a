"""What is stored, by subject. Each subject's folder has its `tables` beside its use cases.

Only Alembic makes the tables: see `migrations`.
"""

import importlib
import pkgutil

# Tables refer to one another by name, so all must be declared before any is used.
for _subject in pkgutil.iter_modules(__path__):
    if _subject.ispkg:
        importlib.import_module(f"{__name__}.{_subject.name}.tables")
