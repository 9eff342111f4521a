from tests.web.furniture import MARKUP
from tests.web.subjects import Routes

ASSIGNMENTS = {"assignments": [{"duty": "x"}]}


def furnish(world, known):
    rota = f"/rotas/{known['problem_id']}"
    redo = world.api.post(f"{rota}/redos", {})
    world.work(2)
    key = world.api.get(f"{rota}/draft")["periods"][0]["duties"][0]["key"]
    return {"redo_id": redo["id"], "key": key}


ROUTES = Routes(
    furnish,
    only_for=r"redo|unpin",
    perishable={"redo_id"},
    bodies={
        "preview_assignments": ASSIGNMENTS,
        "assign_duties": ASSIGNMENTS,
        "add_one_off": {"name": MARKUP, "date": "2027-01-02"},
        "publish_up_to": {"until": "2026-01-01"},
        "add_break": {"from": "2028-01-01", "until": "2028-01-02"},
        "propose_redo": {"from": "2028-01-01"},
    },
)
