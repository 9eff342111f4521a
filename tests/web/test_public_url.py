from tests.world import PASSWORD, World


def test_signing_in_over_http_names_the_secure_address(tmp_path):
    with World(tmp_path, public_url="https://rota.example") as world:
        form = {"email": "a@example.org", "password": PASSWORD, "csrf_token": "from the page"}
        # As a browser does, this sends no secure cookie over http.
        post = world.app.test_client(use_cookies=False).post
        plain = post("http://10.0.0.5:8000/sign-in", data=form)
        assert (plain.status_code, "https://rota.example/sign-in" in plain.text) == (400, True)
        assert "has expired" in post("https://rota.example/sign-in", data=form).text
