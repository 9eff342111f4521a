from playwright.sync_api import expect

from tests.browser.steps import follow, press, see
from tests.formats.mapping.sheets import CODES

GRID = """Timestamp,Who are you?,Nickname,Jobs [Mop],Jobs [Cook],Jobs [Shop],Jobs [Bins]
3/8/2027 18:01:11,U. Okafor,Uma,Bring it on,Ugh,If pushed,Out of the question
3/8/2027 18:22:47,V. Szabo,Vic,Ugh,Bring it on,Ugh,If pushed
3/9/2027 7:53:09,W. Amadi,Wes,If pushed,If pushed,Bring it on,Ugh"""


def test_a_worded_grid_is_imported_by_changing_one_role_and_the_scale(site):
    page = site.found()
    follow(page, "Upload a file")
    page.get_by_label("Or paste cells from a spreadsheet").fill(GRID)
    page.get_by_label("What is being divided?").select_option("chores")
    press(page, "Preview")
    see(page, "In what order do")
    site.inspect(page, "upload-question")

    page.get_by_label("What Nickname is").select_option("person")
    expect(page.get_by_label("What Who are you? is")).to_have_value("ignore")
    sentence = page.locator("#sentence")
    page.get_by_label("What Out of the question means").select_option("cannot")
    expect(sentence).to_have_text("Uma wants Mop most, and Cook least. They cannot take Bins.")

    handle = page.get_by_role("button", name="Move Ugh")
    handle.hover()
    page.mouse.down()
    top = page.get_by_role("button", name="Move Bring it on").bounding_box()
    page.mouse.move(top["x"] + 10, top["y"] + 2, steps=12)
    expect(page.locator("#answers li").first).to_contain_text("Ugh")
    page.mouse.up()
    expect(sentence).to_contain_text("Uma wants Cook most, and Shop least.")

    handle.press("ArrowDown")
    expect(sentence).to_contain_text("Uma wants Mop most, and Shop least.")
    page.keyboard.press("ArrowDown")
    expect(sentence).to_contain_text("Uma wants Mop most, and Cook least.")
    site.inspect(page, "upload-mapped")

    press(page, "Yes, save it")
    see(page, "4 chores among 3 people")
    expect(page.get_by_role("row", name="Uma")).to_contain_text("Mop › Shop › Cook")


def test_a_sheet_of_shift_codes_becomes_a_running_rota_in_five_clicks(site):
    page = site.found()
    follow(page, "Upload a file")
    sheet = CODES.replace("OFF", "R").replace("2027-05", "2021-05").encode()
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "Ward 3.csv", "mimeType": "text/csv", "buffer": sheet}
    )
    press(page, "Preview")
    expect(page.get_by_label("What is this file?")).to_have_value("rota")
    see(page, 'Is "R" a shift, or a day off?')
    site.inspect(page, "upload-codes")

    page.get_by_label("What R means").select_option(label="A day off")
    expect(page.get_by_role("row", name="Yan 1")).to_contain_text("behind")
    site.inspect(page, "upload-rota")
    press(page, "Yes, start the rota")
    see(page, "The rota has started.")
    expect(page.get_by_text("behind").first).to_be_visible()
