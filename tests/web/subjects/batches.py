from tests.web.subjects import Routes


def furnish(world, known):
    """A batch whose only file could not be read."""
    batch = world.api.post("/batches", {"problems": [{"name": "bad.csv", "file": "?"}]})
    return {"batch_id": batch["id"], "position": 0}


ROUTES = Routes(
    furnish,
    only_for=r"batches\.(mend|mending|discard)$|.*\.(replace_in_batch|discard_batch_file)$",
    for_organisers={"batches.mending"},
    not_ids={"position"},
)
