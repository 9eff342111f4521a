from tests.web.subjects import Routes

ROUTES = Routes(
    changes_nothing={"editor.sentence"},
    for_organisers={
        *("rotas.corrections", "rotas.one_off", "rotas.publish"),
        *("rotas.redo", "rotas.redo_state", "rotas.breaks", "rotas.break_effect"),
    },
)
