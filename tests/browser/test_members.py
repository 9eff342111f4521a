"""One member, on a phone, in two rotas: with a real worker and a real SMTP server."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from benchmarks.servers import wait_for
from tests.browser.site import PHONE
from tests.browser.steps import follow, press, see

TODAY = datetime.now(UTC).date()
START = TODAY + timedelta(2)
PEOPLE = ["Ada", "Bao", "Cruz"]


def weekly(name, day, at):
    on = f"{START + timedelta(day):%a}"[:2].upper()
    when = {"rrule": f"FREQ=WEEKLY;BYDAY={on}", "at": at, "minutes": 120}
    return {"name": name, "effort": 120, "when": when}


def make_rota(site, api, title, items, **ada):
    schedule = {"start": f"{START}T00:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"}
    people = [{"name": "Ada", **ada}, *PEOPLE[1:]]
    document = {"title": title, "kind": "chores", "items": items, "people": people}
    problem = api.problem(document | {"schedule": schedule})
    links = api.json("PUT", f"/problems/{problem}/participants")["items"]
    for one in links:
        address = f"{one['name'].lower()}@{site.domain}"
        api.json("POST", f"/participants/{one['id']}/email", {"email": address})
    return problem, {one["name"]: one["link"] for one in links}


def mailed(site, inbox, name, words):
    def arrived():
        own = (m for m in list(inbox) if m["To"] == f"{name.lower()}@{site.domain}")
        texts = (m.get_body(("plain",)).get_content() for m in own)
        return next((text for text in texts if words in text), None)

    return wait_for(arrived)


def test_a_member_of_two_rotas_does_everything_from_one_link(site, inbox):
    admin, api = site.found(), site.installation.client(site.organisation)
    holiday = {"from": str(TODAY - timedelta(3)), "until": str(TODAY + timedelta(9))}
    chores = [
        weekly("Weeding", 1, "10:00"),
        weekly("Watering", 2, "10:00"),
        weekly("Compost", 3, "10:00"),
    ]
    garden, links = make_rota(site, api, "Garden", chores, away=[holiday])
    desk, _ = make_rota(site, api, "Front desk", [weekly("Desk", day, "11:00") for day in (1,)])

    def settled(rota):
        return wait_for(
            lambda: (
                (d := api.json("GET", f"/rotas/{rota}/draft"))["periods"]
                and not d["updating"]
                and d
            )
        )

    # She has lost her link, and the one that she is sent opens both rotas.
    ada = site.open(f"{site.installation.url}/sign-in", PHONE)
    follow(ada, "get your link again")
    ada.get_by_label("Email address").fill(f"ada@{site.domain}")
    site.inspect(ada, "lost-link")
    press(ada, "Email me my link")
    everything = re.search(r"http\S+/p/\S+", mailed(site, inbox, "Ada", "sent again"))[0]
    ada.goto(everything)
    follow(ada, "Garden")
    ada.get_by_role("link", name="Rank the").click()
    ada.get_by_role("button", name=re.compile(": Compost$")).first.click()
    press(ada, "Save my ranking")
    see(ada, "Your ranking is saved.")

    wished = START + timedelta(15)
    follow(ada, "Mark days")
    while not ada.locator(f"[id='{wished}']").count():
        ada.locator("button[name=then]").last.click()
        ada.wait_for_load_state()
    ada.locator(f"[id='{wished}']").click()
    expect(ada.locator(f"[id='{wished}']").get_by_label("Rather not")).to_be_checked()
    press(ada, "Save my wishes")
    wishes = ada.url

    # The holiday that one rota was told of is in both, and so is her coming back.
    api.json("PUT", f"/rotas/{garden}", {"lead_hours": 0})
    api.json("PUT", f"/rotas/{desk}", {"lead_hours": 0})
    ada.goto(everything)
    follow(ada, "Front desk")
    ada.get_by_text("Come back earlier").click()
    site.inspect(ada, "member-holiday")
    ada.get_by_role("button", name="I am back today").click()
    see(ada, "Your absence now ends earlier.")
    back = holiday | {"until": str(TODAY - timedelta(1))}
    for rota in (garden, desk):
        assert api.json("GET", f"/rotas/{rota}/days?person=Ada")["away"] == [back]
        api.json("PUT", f"/rotas/{rota}", {"lead_hours": 72, "draft_periods": 5})
    mailed(site, inbox, "Ada", "Yours:")
    settled(desk), settled(garden)
    ada.goto(wishes)
    see(ada, "1 of 1 met")
    site.inspect(ada, "member-wishes")

    # A swap five weeks off.
    ada.goto(everything)
    ada.get_by_text("Further ahead, in draft").click()
    site.inspect(ada, "member-everything")
    swap = ada.locator("details li", has_text="Garden").last.get_by_role("link", name="Swap")
    assert swap.bounding_box()["height"] >= 44
    swap.click()
    site.inspect(ada, "member-drafted")
    press(ada, "Offer it to everyone")
    see(ada, "being emailed")
    [offer] = api.json("GET", f"/rotas/{garden}/offers")["items"]
    assert offer["duty"]["start"] > str(START + timedelta(weeks=5))
    pages = {name: site.open(links[name], PHONE) for name in PEOPLE[1:]}
    taker = next(name for name, page in pages.items() if page.get_by_text("Ada offers").count())
    mailed(site, inbox, taker, "Ada is looking for someone")
    pages[taker].get_by_role("button", name="Accept").click()
    see(pages[taker], "It is yours now.")
    mailed(site, inbox, "Ada", f"It is agreed that {taker} takes")
    drafted = settled(garden)["periods"][-1]["duties"]
    assert next(d["person"] for d in drafted if d["key"] == offer["duty"]["key"]) == taker

    # She takes on all that she can of the first week, and the check says what that comes to.
    [period] = api.json("GET", f"/rotas/{garden}/periods")["items"]
    for duty in (d for d in period["duties"] if d["person"] != "Ada"):
        api.json("POST", f"/duties/{duty['id']}/offers", {})
    ada.goto(everything)
    site.inspect(ada, "member-offers")
    while (accept := ada.get_by_role("button", name="Accept")).count():
        accept.first.click()
        ada.wait_for_load_state()
    ada.get_by_role("link", name="Check this").click()
    see(ada, "As it stands, you have more than your share.")
    see(ada, "Entered by Ada")
    site.inspect(ada, "member-check")
    follow(ada, "Your page")
    site.inspect(ada, "member-rota")
    ada.get_by_role("link", name="Swap").first.click()
    ada.get_by_text("Hand over a part of it").click()
    site.inspect(ada, "member-part")

    follow(admin, "People")
    expect(admin.get_by_role("row")).to_have_count(1 + len(PEOPLE))
    site.inspect(admin, "people")
