"""An executor and the heirs, from the inventory to the statement."""

import hashlib
import json

import xlsxwriter
from playwright.sync_api import expect

from benchmarks.estates import estate
from tests.browser.site import PHONE
from tests.browser.steps import follow, links, press, see
from tests.photos import phone_photo
from tests.statements import pdf_text
from tests.wills import will

INVENTORY = [
    ("Item", "Value", "Count", "Note", "To"),
    ("Painting", 4000, 1, "Above the stairs"),
    ("Piano", 2500, 1, "Needs tuning"),
    ("Ring", 6000, 1, "In the safe", "Priya"),
    ("Clock", 650),
    ("Desk", 1900),
    ("Armchair", 120.5, 2),
]


def upload(page, path):
    follow(page, "Upload a file")
    page.get_by_label("File", exact=True).set_input_files(path)
    page.get_by_label("What is being divided?").select_option("goods")
    press(page, "Preview")


def test_from_an_inventory_spreadsheet_to_the_statement(site, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "Edith.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(INVENTORY):
            sheet.write_row(number, 0, row)
    page = site.found()
    upload(page, path)
    page.get_by_label("Who shares them?").fill("Margaret\nTom\nPriya")
    press(page, "Yes, save it")
    follow(page, "Edit")
    page.get_by_label("Currency").fill("GBP")
    page.get_by_label("Cash").fill("1,000")
    page.get_by_label("nobody").select_option("sell")
    press(page, "Save")

    follow(page, "Inventory and photos")
    photo = {"name": "IMG_1.jpg", "mimeType": "image/jpeg", "buffer": phone_photo()}
    page.get_by_label("Add a photo of Piano").set_input_files(photo)
    expect(page.get_by_alt_text("Photo of Piano")).to_be_visible()
    site.inspect(page, "estate-inventory")
    follow(page, "Edith")

    heirs = margaret, tom, priya = [site.open(address, PHONE) for address in links(page)]
    preferences = [
        ("Want: Clock", "Want: Desk", "Would take: Painting"),
        ("Want: Painting", "Want: Piano", "No: Armchair"),
        ("Want: Piano", "Want: Desk"),
    ]
    for heir, presses in zip(heirs, preferences, strict=True):
        follow(heir, "Rank the items")
        for button in presses:
            press(heir, button)
    see(tom, "which is £3,430.3")
    see(tom, "You want 2, worth £6,500.00.")
    press(tom, "Photo: Piano")
    expect(tom.get_by_role("dialog").get_by_alt_text("Piano")).to_be_visible()
    press(tom, "Close")
    tom.get_by_label("The most that you will pay").fill("600")
    site.inspect(tom, "estate-ranking")
    for heir in heirs:
        press(heir, "Save my ranking")

    follow(page, "Edith")
    see(page, "Tom will pay at most £600.00.")
    press(page, "Compare best fit and least to pay")
    expect(page.get_by_role("link", name="Review and publish")).to_have_count(2)
    site.inspect(page, "estate-compare")
    page.get_by_role("link", name="Review and publish").last.click()
    press(page, "Publish")

    priya.reload()
    see(priya, "Also yours, outside your share: Ring")
    site.inspect(priya, "estate-published")
    with margaret.expect_download() as download:
        margaret.reload()
        follow(margaret, "Download the statement")
    text = pdf_text(download.value.path().read_bytes())
    for said in ("Total £10,291.00", "Bequeathed to Priya", "Armchair 2 £241.00", "Executor Date"):
        assert said in text
    follow(margaret, "Print view")
    site.inspect(margaret, "estate-statement")


def test_an_heir_ranks_700_items_on_a_phone(site, tmp_path):
    document = estate(2, 700, seed=1, ranked=0)
    (path := tmp_path / "estate.json").write_text(json.dumps(document))
    study = [item for item in document["items"] if item["categories"] == ["Study"]]
    dearest = max(study, key=lambda item: item["value"])["name"]
    page = site.found()
    upload(page, path)
    press(page, "Yes, save it")
    heir = site.open(links(page)[0], PHONE)
    follow(heir, "Rank the items")
    scrolls = (
        "e => e.scrollHeight > e.clientHeight && /auto|scroll/.test(getComputedStyle(e).overflowY)"
    )
    assert not heir.evaluate(f"[...document.querySelectorAll('main *')].some({scrolls})")

    heir.get_by_label("Search all the items").fill("lot 699")
    press(heir, "Want: Lot 699")
    heir.get_by_label("Search all the items").fill("")
    heir.get_by_label("Category").select_option("Study")
    heir.get_by_label("Order").select_option("Dearest")
    expect(heir.locator("#pool .name").first).to_have_text(dearest)
    press(heir, f"Want: {dearest}")
    press(heir, "Next")
    see(heir, f"21 to 40 of {len(study)}")
    press(heir, "Would take")
    follow(heir, "Put in order")
    press(heir, f"More wanted: {dearest}")
    site.inspect(heir, "estate-700")
    press(heir, "Save my ranking")
    see(heir, f"{dearest} › Lot 699 › ")

    follow(heir, "Change your ranking")
    heir.get_by_label("Show").select_option("Would take")
    others = [item for item in study if item["name"] not in (dearest, "Lot 699")]
    see(heir, f"1 to 20 of {len(others)}")


def test_from_a_published_estate_through_a_trade_and_a_sale_to_the_new_statement(site, tmp_path):
    document = will(debts=[{"name": "Car loan", "amount": 1200}])
    (path := tmp_path / "estate.json").write_text(json.dumps(document))
    page = site.found()
    upload(page, path)
    press(page, "Yes, save it")
    estate_page = page.url
    follow(page, "Edit")
    page.get_by_label("Amount of debt 1").fill("1,500")
    site.inspect(page, "estate-edit")
    press(page, "Save")
    _, tom, priya = links(page)
    page.goto(estate_page)
    press(page, "Run")
    press(page, "Publish")

    tom, priya = site.open(tom, PHONE), site.open(priya, PHONE)
    follow(tom, "Propose a trade")
    follow(tom, "Priya")
    tom.get_by_label("Painting").check()
    tom.get_by_label("Piano").check()
    press(tom, "See what it changes")
    see(tom, "With the trade you would pay £302.25.")
    site.inspect(tom, "trade-preview")
    press(tom, "Send it to Priya")
    priya.reload()
    see(priya, "You give Piano, and get Painting.")
    press(priya, "Accept")
    page.goto(estate_page)
    site.inspect(page, "trade-to-confirm")
    press(page, "Confirm the trade")
    see(page, "Agreed by Tom and Priya, through their own links.")
    traded = page.url

    follow(page, "Amend the division")
    change = page.get_by_role("group", name="Change 1")
    change.get_by_label("Item").select_option(label="Clock (with Margaret)")
    change.get_by_label("Goes to").select_option(label="Sold")
    change.get_by_label("Sold for").fill("1,050")
    page.get_by_label("has agreed").check()
    press(page, "See what it changes")
    site.inspect(page, "amend-preview")
    press(page, "Publish the amendment")
    site.inspect(page, "amended")

    tom.reload()
    see(tom, "You were to pay £302.25. Now you pay £202.25.")
    site.inspect(tom, "amended-own")
    with tom.expect_download() as download:
        follow(tom, "Download the statement")
    text = pdf_text(download.value.path().read_bytes())
    replaced = hashlib.sha256(page.request.get(f"{traded}/record").body()).hexdigest()
    for said in (
        f"an earlier statement, which has this at the foot of each page: Record {replaced}",
        "Painting goes from Tom to Priya.",
        "Sales £1,291.00 Debts -£1,500.00 Total £9,191.00",
        "Items for Tom Item Number Value Piano",
    ):
        assert said in text
