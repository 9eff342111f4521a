from tests.browser.steps import follow, press, see

UNCLEAR = "Person,Cook,Mop\nUma,{},9\nVic,7,4"


def test_files_that_a_batch_could_not_read_are_mapped_on_its_page(site):
    page = site.found()
    follow(page, "Batches")
    follow(page, "New batch")
    page.get_by_label("Files").set_input_files(
        [
            {"name": f"Flat {n}.csv", "mimeType": "text/csv", "buffer": UNCLEAR.format(n).encode()}
            for n in (2, 3)
        ]
    )
    page.get_by_label("What is being divided?").select_option("chores")
    press(page, "Create the batch")
    see(page, "2 failed")
    site.inspect(page, "batch-failed")

    press(page, "Say how to read it")
    see(page, "Mend Flat 2.csv")
    page.locator("[name=numbers][value='highest first']").check()
    see(page, "Uma wants Mop most")
    site.inspect(page, "batch-mend")
    press(page, "Yes, save it")
    see(page, "Flat 2.csv is mended.")
    press(page, "Retry the failures")
    see(page, "2 succeeded")
