from urllib.parse import urlencode

from tests.web.furniture import MARKUP
from tests.web.subjects import Routes


def furnish(world, known):
    """A division that has been amended, with a trade that waits for the executor."""
    items = [{"name": "Vase", "value": 5}, {"name": MARKUP, "value": 3}]
    people = [{"name": MARKUP, "ranking": [MARKUP]}, "B"]
    first = world.finished({"title": MARKUP, "kind": "goods", "items": items, "people": people})
    world.api.post(f"/jobs/{first['id']}/publish")
    debt = {"changes": [{"type": "debt", "name": MARKUP, "amount": 1}], "reason": MARKUP}
    job = world.api.post(f"/jobs/{first['id']}/amendments", debt)["id"]
    links, heir = world.links(first["problem_id"]), world.browser()
    terms = {"gives": "Vase", "takes": MARKUP, "send": "yes"}
    heir.post(f"{links['B']}/runs/{job}/trade?{urlencode({'partner': MARKUP})}", terms)
    [trade] = world.api.get(f"/jobs/{job}/trades")["items"]
    return {
        "problem_id": first["problem_id"],
        "job_id": job,
        "trade_id": trade["id"],
        "link": links[MARKUP].removeprefix("/p/"),
    }


_AMENDMENT = {"changes": [{"type": "cash", "amount": 1}]}

ROUTES = Routes(
    furnish,
    only_for=r"trade|estates\.(amend|enter_amendment|preview_amended)",
    for_organisers={"estates.amend"},
    bodies={
        "amend_division": _AMENDMENT,
        "preview_amended_division": _AMENDMENT,
        "refuse_trade": {"reason": "No"},
    },
)
