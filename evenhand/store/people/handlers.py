"""What follows a person from one problem to the next."""

from __future__ import annotations

from evenhand.store.events import handles
from evenhand.store.people import joining, shared_absences
from evenhand.store.problems.events import Revised
from evenhand.store.problems.links import AddressesChanged
from evenhand.store.rotas.events import DutiesChanged
from evenhand.store.rotas.requests import offers

handles(Revised)(shared_absences.follow)
handles(AddressesChanged)(joining.follow_addresses)
handles(DutiesChanged)(offers.lapse)
