from tests.web.subjects import Routes

ROUTES = Routes(
    open={"lost_link"},
    for_organisers={"people", "api_people"},
    bodies={"join_people": {"participants": []}, "set_wishes": {"wishes": []}},
)
