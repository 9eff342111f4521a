from playwright.sync_api import expect

from tests.browser.site import PHONE
from tests.browser.steps import follow, links, press, see
from tests.data import example


def test_a_loser_checks_a_result_in_one_tap_and_an_admin_erases_it(site):
    admin, api = site.found(), site.installation.client(site.organisation)
    problem = api.problem(example("inheritance"))
    admin.goto(home := f"{site.installation.url}/problems/{problem}")
    tom = site.open(links(admin)[1], PHONE)
    follow(tom, "Change your ranking")
    tom.get_by_role("button", name="More wanted").last.click()
    press(tom, "Save my ranking")
    see(tom, "Your ranking is saved.")

    def run():
        admin.goto(f"{site.installation.url}/runs/{api.when(api.submit(problem))['id']}")

    run()
    press(admin, "Publish")
    see(admin, "Published.")
    tom.reload()
    site.inspect(tom, "story")
    follow(tom, "Check this")
    expect(tom.get_by_text("It came from this server.")).to_be_in_viewport(ratio=1)
    see(tom, "It used your ranking.")
    site.inspect(tom, "checked")

    stored = api.json("GET", f"/problems/{problem}")
    stored["document"]["people"][1]["ranking"].reverse()
    api.json("PUT", f"/problems/{problem}?base_version={stored['version']}", stored["document"])
    run()
    admin.get_by_label("Why it is replaced").fill("Tom rang to change his mind")
    site.inspect(admin, "replacing")
    press(admin, "Publish")
    see(admin, "Published.")
    follow(tom, "Your page")
    see(tom, "Results that no longer stand")
    site.inspect(tom, "story-steered")
    follow(tom, "Check this")
    see(tom, "It did not use the ranking that you sent.")
    site.inspect(tom, "checked-steered")

    admin.goto(home)
    press(admin, "Archive")
    follow(admin, "Settings")
    follow(admin, "Choose what to erase")
    site.inspect(admin, "erasure")
    admin.get_by_role("link", name="Erase…").click()
    admin.get_by_label("Erase it for good").check()
    site.inspect(admin, "erase")
    press(admin, "Erase")
    see(admin, "It is erased.")
    tom.reload()
    see(tom, "This link does not work any more.")
