import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.site import PHONE
from tests.browser.steps import follow, links, press, see
from tests.data import AAMAS, CASES, preflib
from tests.world import PASSWORD


def test_first_run_to_a_certificate_and_a_comparison(site):
    page = site.found()
    site.inspect(page, "empty")
    press(page, "Divide the chores")
    see(page, "This allocation is fair.")
    see(page, "Åsa's share is one fifth.")
    site.inspect(page, "certificate")

    follow(page, "Overview")
    page.get_by_label("Cheapest").check()
    press(page, "Run")
    see(page, "Fairness certificate. Cheapest")
    follow(page, "Overview")
    site.inspect(page, "problem")
    for box in page.get_by_label("Compare").all():
        box.check()
    press(page, "Compare the two ticked")
    see(page, "Two runs side by side")
    site.inspect(page, "compare")
    page.go_back()
    follow(page, "Edit")
    page.get_by_text("Costs, for the cheapest allocation").click()
    site.inspect(page, "edit")

    page.goto(f"{site.installation.url}/api/v1/docs")
    see(page, "Store a problem")


def test_three_heirs_rank_on_phones_draw_together_and_verify_a_receipt(site, tmp_path):
    page = site.found()
    follow(page, "Divide something")
    page.get_by_label("Title").fill("The estate")
    page.get_by_role("radio", name="Goods").check()
    page.get_by_label("List the items").fill(
        "Painting\t1\t4000\nPiano\t1\t2500\nRing\t1\t1800\nClock\t1\t650\nDesk\t1\t400"
    )
    for number, (name, share) in enumerate(
        [("Margaret", "1/2"), ("Tom", "1/4"), ("Priya", "a quarter")], 1
    ):
        page.get_by_label(f"Name of person {number}").fill(name)
        page.get_by_label(f"Share of person {number}").fill(share)
    site.inspect(page, "new")
    page.get_by_label("Title").press("Enter")
    follow(page, '"a quarter" is not a number.')
    site.inspect(page, "new-with-fault")
    page.get_by_label("Share of person 3").fill("1/4")
    press(page, "Save")
    see(page, "0 of 3 have answered")
    addresses = links(page)
    site.inspect(page, "links")

    heirs = margaret, tom, priya = [site.open(address, PHONE) for address in addresses]
    site.inspect(tom, "participant-new")
    for heir in heirs:
        follow(heir, "Rank the items")
        for item in ("Ring", "Painting", "Piano"):
            press(heir, f"Want: {item}")
    press(margaret, "More wanted: Painting")
    press(margaret, "Tie with the one above: Piano")
    press(margaret, "Would take: Desk")
    site.inspect(margaret, "ranking")
    tom.get_by_role("button", name="Ring, place 1").focus()
    tom.keyboard.press("ArrowDown")
    tom.keyboard.press("ArrowDown")
    drag(priya, "Painting, place 2", "Ring, place 1")
    rankings = [
        "Painting › Ring = Piano › Desk › everything else",
        "Painting › Piano › Ring",
        "Painting › Ring › Piano",
    ]
    for heir, ranking in zip(heirs, rankings, strict=True):
        press(heir, "Save my ranking")
        see(heir, ranking)

    follow(page, "The estate")
    page.get_by_role("radio", name="Fair lottery").check()
    page.get_by_role("radio", name="Everyone Each person").check()
    site.inspect(page, "problem-lottery")
    press(page, "Run")
    see(page, "Draw 1 is waiting for the participants")
    site.inspect(page, "waiting")
    tom.reload()
    commitment = tom.locator(".hash").inner_text()
    expect(tom.locator(".odds li", has_text="Painting")).to_contain_text("25%")
    site.inspect(tom, "participant-draw")
    for heir, words in zip(heirs, ("marmalade", "seven swans", "the blue door"), strict=True):
        heir.reload()
        heir.get_by_label("Your part of the draw").fill(words)
        press(heir, "Add my part")
    see(tom, "What you drew")
    see(tom, "Your share is one quarter.")
    site.inspect(tom, "participant-result")
    see(page, "Settlement")
    site.inspect(page, "certificate-lottery")

    with tom.expect_download() as download:
        follow(tom, "Download your receipt")
    download.value.save_as(receipt := tmp_path / "receipt.json")
    assert site.installation.run("verify", receipt, "--commitment", commitment).stdout.endswith(
        "\nVERIFIED\n"
    )
    follow(tom, "Verify a receipt")
    tom.get_by_label("Record or receipt").set_input_files(receipt)
    press(tom, "Verify")
    see(tom, "Verified. Every check passes.")
    site.inspect(tom, "verify")
    assert not any(
        address.split("/")[-1] in site.installation.log.read_text() for address in addresses
    )


def drag(page, moved, onto):
    page.locator("#ranked").scroll_into_view_if_needed()
    start, end = (page.get_by_role("button", name=name).bounding_box() for name in (moved, onto))
    page.mouse.move(start["x"] + 10, start["y"] + 10)
    page.mouse.down()
    page.mouse.move(end["x"] + 10, end["y"] + 2, steps=10)
    expect(page.locator("#ranked > li").first).to_contain_text(moved.split(",")[0])
    page.mouse.up()


def test_review_to_publication(site, tmp_path):
    admin = site.found()
    follow(admin, "Settings")
    admin.get_by_label("An admin must approve").check()
    press(admin, "Save")
    press(admin, "Invite")
    site.inspect(admin, "settings")
    organiser = site.open(admin.locator("input[readonly]").input_value())
    for label, text in (
        ("Your name", "Sam"),
        ("Email address", "sam@example.org"),
        ("Password", PASSWORD),
    ):
        organiser.get_by_label(label).fill(text)
    press(organiser, "Create my account")

    follow(organiser, "Upload a file")
    organiser.get_by_label("File", exact=True).set_input_files(CASES / "files/form-grid.csv")
    organiser.get_by_label("What is being divided?").select_option("chores")
    press(organiser, "Preview")
    see(organiser, "answered twice")
    site.inspect(organiser, "upload")
    press(organiser, "Yes, save it")
    (split := tmp_path / "split.csv").write_text(
        "Person,Item\nZoë,Toilet\nZoë,Bins\nZoë,Shop\nÅsa,Cook"
    )
    organiser.get_by_text("Advanced").click()
    organiser.get_by_label("Or certify an allocation made elsewhere").set_input_files(split)
    press(organiser, "Check this allocation")
    see(organiser, "This allocation is not fair.")
    site.inspect(organiser, "certificate-unfair")
    follow(organiser, "Overview")
    press(organiser, "Run")
    see(organiser, "An admin has to approve this result first.")
    run = organiser.url
    follow(organiser, "Overview")
    participant = site.open(links(organiser)[0], PHONE)
    see(participant, "once it is published")

    for verdict, button in (("Not fair", "Reject"), ("Certified fair", "Approve")):
        follow(admin, "Review")
        site.inspect(admin, f"review-{button.lower()}")
        expect(admin.locator("tbody tr").first).to_contain_text(verdict)
        follow(admin, "form-grid")
        admin.get_by_label("Comment").fill("Checked against the form.")
        press(admin, button)
        see(admin, "The certificate is")
    organiser.goto(run)
    press(organiser, "Publish")
    see(organiser, "Published.")
    participant.reload()
    see(participant, "Why this is fair")

    follow(admin, "Log")
    follow(admin, "Check the chain")
    see(admin, "are intact")
    site.inspect(admin, "log")
    press(admin, "Sign out")
    site.inspect(admin, "sign-in")


def posts_of_a_double_click(page, name):
    """On a line so slow that the first click has no answer before the second."""
    posts, line = [], page.context.new_cdp_session(page)
    page.on("request", lambda request: request.method == "POST" and posts.append(request))
    line.send("Network.enable")
    speed = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    line.send("Network.emulateNetworkConditions", {**speed, "latency": 1000})
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).dblclick(delay=50)
    line.detach()
    return len(posts)


def test_a_rota_is_created_fires_unattended_and_is_read_by_a_participant(site):
    page = site.found()
    press(page, "Divide the chores")
    see(page, "This allocation is fair.")
    follow(page, "Overview")
    follow(page, "Make it a rota")
    start = datetime.now(UTC) - timedelta(days=1)
    page.get_by_label("Starting").fill(f"{start:%Y-%m-%d}T09:00")
    page.get_by_label("Publish each period").select_option("744")
    page.get_by_label("Repeats").select_option("weekly")
    see(page, f"{start:%A} {start.day} {start:%B %Y}, 09:00")
    site.inspect(page, "rota-setup")
    press(page, "Start the rota")
    expect(page.locator(".anytime").first).to_contain_text("Cook")
    expect(page.get_by_text("being worked out")).to_have_count(0)
    site.inspect(page, "rota")
    follow(page, "Periods")
    expect(page.locator(".wall .badge", has_text="Published")).to_have_count(5)
    site.inspect(page, "rota-periods")

    page.locator(".wall a").first.click()
    site.inspect(page, "period")
    page.locator("tr", has_not_text="Åsa").get_by_role("link", name="Cook").first.click()
    page.get_by_label("Who takes it").select_option("person:Åsa")
    assert posts_of_a_double_click(page, "Swap") == 1
    see(page, "Åsa takes Cook from")
    follow(page, "Balances")
    see(page, "Every period was divided fairly.")
    site.inspect(page, "rota-certificate")

    follow(page, "People and duties")
    participant = site.open(links(page)[-1], PHONE)
    see(participant, "Åsa takes Cook from")
    press(participant, "Mark done Cook")
    see(participant, "Not done after all")
    feed = participant.request.get(participant.get_by_label("calendar address").input_value())
    assert "SUMMARY:Cook (Flat 4 chores)" in feed.text()

    follow(page, "Rotas")
    site.inspect(page, "rotas")
    follow(page, "Batches")
    follow(page, "New batch")
    page.get_by_label("Files").set_input_files([CASES / "files/long.csv", CASES / "problems.json"])
    page.get_by_label("What is being divided?").select_option("chores")
    site.inspect(page, "batch-new")
    press(page, "Create the batch")
    see(page, "2 of 2 done")
    site.inspect(page, "batch")


def test_the_pages_stay_usable_with_201_people_and_613_items(site):
    bids, page = preflib(AAMAS), site.found()
    follow(page, "Upload a file")
    page.get_by_label("File", exact=True).set_input_files(bids)
    page.get_by_label("What is being divided?").select_option("chores")
    press(page, "Preview")
    press(page, "Yes, save it")
    see(page, "613 chores among 201 people")
    site.inspect(page, "large-problem")
    press(page, "Run")
    expect(page.locator(".facts")).to_contain_text(re.compile(r"Total rank\s*801"))
    site.inspect(page, "large-certificate")

    follow(page, "Overview")
    press(page, "Send people their links")
    participant = site.open(page.locator("input[readonly]").first.input_value(), PHONE)
    follow(participant, "Change your ranking")
    site.inspect(participant, "large-ranking")
    name = participant.locator("#pool .name").last.inner_text()
    participant.get_by_label("Search all the items").fill(name)
    press(participant, f"Don't mind: {name}")
    press(participant, "Save my ranking")
    see(participant, "Your ranking is saved.")
