import pytest

from tests.store.rotas.driver import SATURDAY


@pytest.fixture
def on_both(world):
    world.now = SATURDAY
    return world


@pytest.fixture
def house(small_world):
    small_world.now = SATURDAY
    return small_world
