from tests.web.subjects import Routes

ROUTES = Routes(changes_nothing={"editor.sentence"})
