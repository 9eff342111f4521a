"""What `test_access.py` needs to know of a subject's routes. Each module here has a `ROUTES`.

A route that no module mentions is expected to be read by an auditor and changed by an organiser.
An endpoint is named in full, as `rotas.setup`, or by its blueprint, as `rotas`.
"""

import pkgutil
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from importlib import import_module


@dataclass(frozen=True)
class Routes:
    furnish: Callable = lambda world, known: {}
    """Makes what the routes are about, and returns the values of their arguments by name.
    `known` has those of `furniture.py`: a running rota's `problem_id`, a `link` and so on."""
    only_for: str = ""
    """A pattern of endpoints. With one, the values hold only for these, and replace the others."""
    open: Collection[str] = ()
    """Endpoints that need no sign-in."""
    by_link: Collection[str] = ()
    """Endpoints that a private link opens."""
    for_admins: Collection[str] = ()
    for_organisers: Collection[str] = ()
    """Endpoints that an auditor may not even read."""
    changes_nothing: Collection[str] = ()
    """POST endpoints that an auditor may use."""
    perishable: Collection[str] = ()
    """Arguments whose subject is used up by the first role that may act on it."""
    not_ids: Collection[str] = ()
    """Arguments that name nothing of an organisation's."""
    bodies: Mapping[str, object] = field(default_factory=dict)
    """By the view's name: JSON that an admin could send, so that a refusal is for the role."""
    form: Mapping[str, str] = field(default_factory=dict)
    """Fields that every form is sent, for the same reason."""
    query: Mapping[str, str] = field(default_factory=dict)
    """Parameters that every route is sent."""


def subjects():
    modules = pkgutil.iter_modules(__path__, f"{__name__}.")
    return [import_module(module.name).ROUTES for module in modules]


def names(member):
    return {name for subject in subjects() for name in getattr(subject, member)}


def values(member):
    return {key: value for subject in subjects() for key, value in getattr(subject, member).items()}
