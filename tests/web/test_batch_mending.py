"""A batch's failures are mended where they are, and its files are like any other problem."""

import pytest
from click.testing import CliRunner

from evenhand.cli import admin
from evenhand.cli.batch import batch as batch_command
from evenhand.store.batches import submissions
from tests.data import example
from tests.store.test_batches import STUCK, statuses
from tests.web.test_uploads import change, file
from tests.world import words

GOOD = "Chore,Uma,Vic\nMop,1,2\nCook,2,1"
TYPO = '{"kind": "goods", "items": ["Mop"], "people": [{"name": "Uma", "ranking": ["Mopp"]}]}'
UNCLEAR = "Person,Cook,Mop\nUma,{},9\nVic,7,4"


def made(world, browser, *files):
    page = browser.get("/batches/new")
    address = change(browser, page, "/batches/new", problems=list(files), kind="goods").location
    world.work()
    return address, address.rpartition("/")[2]


def test_a_file_with_a_typo_is_replaced_and_a_retry_does_not_claim_to_have_helped(small_world):
    browser = small_world.browser("organiser")
    address, batch = made(small_world, browser, file(GOOD), file(TYPO, "flat.json"))
    browser.post(f"{address}/retry")
    assert "Nothing was queued. 1 file must be mended first." in browser.text(address)

    mend = f"{address}/problems/1"
    assert "Mopp" in words(browser.post(mend, file=file(TYPO, "again.json"), save="yes"))
    assert statuses(small_world, batch) == ["succeeded", "failed"]
    preview = browser.post(mend, file=file(TYPO.replace("Mopp", "Mop"), "flat 2.json"))
    assert change(browser, preview, mend, save="yes").location == address
    small_world.work()
    assert statuses(small_world, batch) == ["succeeded", "succeeded"]
    assert "flat 2.json Certified fair" in browser.text(address)
    assert browser.post(mend, file=file(GOOD), save="yes").status_code == 409


def test_one_file_is_mapped_on_the_page_and_a_retry_reads_its_like_in_that_way(small_world):
    browser = small_world.browser("organiser")
    files = (file(UNCLEAR.format(n), f"{n}.csv") for n in (2, 3))
    address, batch = made(small_world, browser, *files)
    mend = f"{address}/problems/0"
    asked = browser.post(mend, kind="goods")
    assert "which end is wanted" in words(asked)
    answered = change(browser, asked, mend, numbers="highest first")
    change(browser, answered, mend, save="yes")
    browser.post(f"{address}/retry")
    assert "Queued again: 1 file." in browser.text(address)
    small_world.work()
    results = small_world.api.get(f"/batches/{batch}/results")["items"]
    assert [r["result"]["allocation"] for r in results] == [{"Uma": ["Mop"], "Vic": ["Cook"]}] * 2
    second = small_world.api.get(f"/batches/{batch}")["outcomes"][1]["problem_id"]
    assert small_world.api.get(f"/problems/{second}")["document"]["kind"] == "goods"


def test_the_api_mends_a_batch_and_gives_no_advice_about_flags(world):
    api, table = world.api, {"name": "a.csv", "file": UNCLEAR.format(2)}
    batch = api.post("/batches", {"problems": [table, STUCK, {"kind": "x"}], "kind": "goods"})["id"]
    world.work()
    for part in ("", "/results", "/export?format=csv"):
        said = api.send("GET", f"/batches/{batch}{part}").text
        assert ("which end" in said, "--" in said) == (True, False)
    retried = api.post(f"/batches/{batch}/retry")
    assert (retried["queued"], retried["left"]) == (1, 2)
    world.work()

    entry = f"/batches/{batch}/problems"
    assert "which end" in str(api.put(f"{entry}/0", {}, status=422))
    assert "No file is kept" in str(api.put(f"{entry}/2", {}, status=422))
    api.put(f"{entry}/2", {"problem": "nothing"}, status=422)
    api.put(f"{entry}/3", {}, status=404)
    stuck = api.get(f"/batches/{batch}")["outcomes"][1]["problem_id"]
    api.put(f"{entry}/0", {"mapping": {"scale": {"numbers": "highest first"}}})
    api.put(f"{entry}/1", {"problem": STUCK | {"people": ["A"]}})
    api.put(f"{entry}/2", {"problem": api.problem("inheritance")})
    world.work()
    assert statuses(world, batch) == ["succeeded"] * 3
    assert api.get(f"/problems/{stuck}")["version"] == 2


@pytest.mark.parametrize("how", ["on request", "in time"])
def test_an_unread_file_is_deleted(small_world, how):
    batch = small_world.api.post("/batches", {"problems": [{"name": "a", "file": TYPO}]})["id"]
    small_world.wait(days=29)
    submissions.forget_old(small_world.store)
    assert "Mopp" in str(small_world.api.put(f"/batches/{batch}/problems/0", {}, status=422))
    if how == "on request":
        small_world.api.send("DELETE", f"/batches/{batch}/problems/0/file")
    else:
        small_world.wait(days=2)
        submissions.forget_old(small_world.store)
    assert "No file" in str(small_world.api.put(f"/batches/{batch}/problems/0", {}, status=422))


def test_a_batchs_file_is_not_archived_until_someone_archives_it(small_world):
    api, browser = small_world.api, small_world.browser("admin")
    batch = api.post("/batches", {"problems": [example("inheritance") | {"title": "Heirloom"}]})
    small_world.work()
    problem = api.get(f"/batches/{batch['id']}")["outcomes"][0]["problem_id"]
    again = small_world.finished(problem)["id"]
    assert again in [job["id"] for job in api.get("/certificates?stale=false")["items"]]
    assert api.get("/problems")["items"] == []
    assert "Heirloom" not in browser.text("/settings/erasure")
    api.post(f"/problems/{problem}/erase", status=409)

    api.send("PUT", f"/problems/{problem}/archived")
    assert api.get("/certificates?stale=false")["items"] == []
    assert "Heirloom" in browser.text("/settings/erasure")


def test_the_command_line_reads_a_mended_file_from_its_folder(small_world, tmp_path, monkeypatch):
    def run(*arguments):
        arguments = [str(folder), "--org", "Co-op", "--no-wait", *arguments]
        return CliRunner().invoke(batch_command, arguments, catch_exceptions=False).output

    monkeypatch.setattr(admin, "open_store", lambda: small_world.store)
    (folder := tmp_path / "flats").mkdir()
    (folder / "a.json").write_text(TYPO)
    (folder / "b.csv").write_text(UNCLEAR.format(2))
    batch = (said := run()).split()[1]
    assert "Pass --scores" in said
    (folder / "a.json").write_text(TYPO.replace("Mopp", "Mop"))
    assert "1 queued again, and 1 still" in run("--id", batch, "--retry")
    assert "1 queued again, and 0 still" in run("--id", batch, "--retry", "--scores")
