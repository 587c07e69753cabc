"""The plant's page, as people use it. All readings are simulated."""

import csv
import json
import re
import shutil
import subprocess
import urllib.error
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import pytest
from harness import Watch, binary, levels
from playwright.sync_api import Locator, Page, expect

Start = Callable[..., Watch]
Tab = Callable[..., Page]

PHONE = {"width": 360, "height": 740}
HOSTILE = "=1+1 <img src=x onerror=\"document.title='run'\"></title></svg><b>'&amp;/?#%41"
WORN_H = 440


def row(page: Page, name: str) -> Locator:
    return page.locator("tr.machine").filter(has=page.get_by_role("link", name=name, exact=True))


def names(page: Page) -> Locator:
    return page.locator("tr.machine .name > a")


def press(where: Page | Locator, name: str) -> None:
    where.get_by_role("button", name=re.compile(f"^{name}")).first.click()


def submit(page: Page, fields: dict[str, str]) -> None:
    dialog = page.get_by_role("dialog")
    for label, text in fields.items():
        dialog.get_by_label(label).fill(text)
    dialog.locator("[type=submit]").click()
    expect(dialog).to_be_hidden()


def wear(watch: Watch, *machines: str) -> None:
    for machine in machines:
        watch.send(machine, levels(range(WORN_H), worn=True))


def forgive_the_outage(errors: list[str]) -> None:
    errors[:] = [text for text in errors if not re.search("net::ERR_(CONNECTION|EMPTY)", text)]


def scrolls_sideways(page: Page) -> bool:
    return bool(page.evaluate("document.documentElement.scrollWidth > innerWidth"))


def test_a_first_visit_tells_how_to_send_and_readings_appear_without_a_reload(
    start: Start, tab: Tab
) -> None:
    watch, page = start(), tab()
    page.goto(watch.url)
    page.evaluate("window.isTheSamePage = true")
    expect(page.get_by_role("heading", level=1)).to_have_text("No readings yet")
    advice = page.locator("pre").first.inner_text()
    found = re.fullmatch(rf"curl -d '(.+)' {watch.url}api/v1/(\S+)", advice)
    assert found, advice
    watch.call(found[2], json.loads(found[1]))
    expect(row(page, "pump-7")).to_contain_text("2.1 mm/s")

    watch.send("fan", levels(range(300)))
    expect(row(page, "fan")).to_contain_text("Healthy")
    watch.send("fan", levels(range(300, WORN_H), worn=True))
    expect(row(page, "fan")).to_contain_text("Rising vibration")
    expect(row(page, "fan").locator("[data-label='Last reading']")).to_contain_text("2024-01-19 07")
    expect(names(page)).to_have_text(["fan", "pump-7"])
    assert page.evaluate("window.isTheSamePage")


def test_acknowledging_shelving_and_replacing_show_at_once_and_survive_a_restart(
    start: Start, tab: Tab, errors: list[str]
) -> None:
    watch, page = start(), tab()
    wear(watch, "seen", "shelved", "renewed")
    page.goto(watch.url)
    expect(page.get_by_role("heading", level=1)).to_have_text("3 machines need action")
    press(row(page, "seen"), "Acknowledge")
    submit(page, {"Your name": "night shift", "Note": "bearing ordered"})
    expect(row(page, "seen")).to_contain_text("bearing ordered")

    until = str(date.today() + timedelta(days=20))
    page.goto(watch.machine_url("shelved"))
    press(page, "Shelve")
    submit(page, {"Until": until, "Note": "next shutdown"})
    expect(page.locator("aside")).to_contain_text("Shelved by night shift")

    page.goto(watch.machine_url("renewed"))
    press(page, "Record work")
    page.get_by_label("Bearing replaced").check()
    submit(page, {})
    expect(page.locator(".verdict")).to_contain_text("Bearing replaced; waiting for the next")

    page.goto(watch.url)
    watch.kill()
    expect(page.locator("#lost")).to_contain_text("Lost the watch")
    expect(page).to_have_title(re.compile("^Offline"))
    watch.start()
    expect(page.locator("#lost")).to_be_empty()
    forgive_the_outage(errors)
    page.reload()
    expect(page.get_by_role("heading", level=1)).to_have_text("No machine needs action")
    expect(row(page, "seen")).to_contain_text(re.compile("night shift.*bearing ordered"))
    expect(row(page, "shelved")).to_contain_text(f"until {until} 00:00 +09:00")
    expect(row(page, "renewed")).to_contain_text("Bearing replaced")
    watch.send("renewed", levels(range(WORN_H, WORN_H + 20)))
    expect(row(page, "renewed").locator(".badge")).to_have_text("Healthy")


def test_normal_now_ends_the_alarm_and_a_mistake_can_be_withdrawn(start: Start, tab: Tab) -> None:
    watch, page = start(), tab()
    wear(watch, "fan")
    watch.send("fan", levels(range(WORN_H)), point="NDE")
    page.goto(watch.machine_url("fan"))
    badge = page.locator("h1 .badge")
    before = badge.inner_text()
    assert before in ("Damaged", "Critical")
    press(page, "This is normal now")
    page.get_by_role("dialog").get_by_label("Point").select_option(label="DE")
    submit(page, {})
    expect(badge).to_have_text("Healthy")
    assert [event["bearing"] for event in watch.call("machines/fan/events")["events"]] == ["DE"]
    expect(page.locator("figure").first).to_contain_text("Accepted as normal")
    page.once("dialog", lambda question: question.accept())
    press(page.locator("aside"), "Withdraw")
    expect(badge).to_have_text(before)

    press(page, "Record work")
    page.get_by_label("Regreased").check()
    page.get_by_role("dialog").get_by_label("Point").select_option(label="All points")
    submit(page, {"When": "2024-01-10T08:30"})
    expect(page.locator("aside")).to_contain_text(re.compile("Lubricated.*2024-01-10 08:30"))
    press(page, "Undo")
    expect(page.locator("aside")).not_to_contain_text("Lubricated")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_hostile_name_and_note_stay_text_and_no_view_scrolls_sideways_on_a_phone(
    start: Start, tab: Tab, scheme: str
) -> None:
    watch, page = start(), tab(viewport=PHONE, color_scheme=scheme)
    name = HOSTILE + "W" * 100
    watch.send(name, levels(range(WORN_H), worn=True), point=HOSTILE)
    watch.send(name, levels(range(WORN_H)))
    with pytest.raises(urllib.error.HTTPError):
        watch.send(name, HOSTILE)

    def check(text: str) -> None:
        expect(page.locator("main")).to_contain_text(text)
        assert page.locator("img, b").count() == 0
        assert page.title() != "run"
        assert not scrolls_sideways(page)

    page.goto(watch.url)
    page.get_by_label("Search").fill(HOSTILE)
    press(page, "Acknowledge")
    check(name)
    submit(page, {"Your name": HOSTILE, "Note": "note " + HOSTILE})
    check("note " + HOSTILE)
    names(page).click()
    expect(page.locator("figure svg").first).to_contain_text("=1+1 <img")
    check("note " + HOSTILE)
    page.get_by_role("link", name="Work order").click()
    check("Work order ·")
    page.get_by_role("link", name="Sources", exact=True).click()
    check("<img src=x")
    page.get_by_role("link", name="Alarms").click()
    check("note " + HOSTILE)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        (alarm,) = (one for one in csv.DictReader(file) if one["kind"] == "damage")
    assert (alarm["machine"], alarm["acknowledged_note"]) == ("'" + name, "note " + HOSTILE)


def test_search_filter_and_sort_outlast_an_update(start: Start, tab: Tab) -> None:
    watch, page = start(), tab()
    wear(watch, "pump 10")
    for name in ["pump 2", *(f"fan {number}" for number in range(55))]:
        watch.send(name, levels(range(10)))
    page.goto(watch.url)
    expect(names(page)).to_have_count(50)
    page.get_by_role("link", name="Show more").click()
    expect(names(page)).to_have_count(57)
    page.keyboard.press("/")
    page.keyboard.type("PUMP")
    expect(names(page)).to_have_text(["pump 10", "pump 2"])
    watch.send("pump 3", levels(range(10)))
    expect(names(page)).to_have_text(["pump 10", "pump 2", "pump 3"])
    expect(page.get_by_label("Search")).to_be_focused()
    page.get_by_label("Sort by").select_option("name")
    expect(names(page)).to_have_text(["pump 2", "pump 3", "pump 10"])
    page.get_by_label("Show").select_option("due")
    page.reload()
    expect(names(page)).to_have_text(["pump 10"])


def test_a_trend_zooms_and_gives_its_values_to_the_pointer_and_the_keyboard(
    start: Start, tab: Tab
) -> None:
    watch, page = start(), tab(viewport={"width": 1280, "height": 1100})
    wear(watch, "fan")
    page.goto(watch.machine_url("fan"))
    figure, readout = page.locator("figure.trend"), page.locator(".readout")
    expect(figure).to_contain_text("2024-01-01 00:00 UTC to 2024-01-19 07:00 UTC")
    for label in ("Normal", "Limit", "Alarm", "Median life"):
        expect(figure.get_by_text(label, exact=True)).to_be_visible()
    figure.press("End")
    figure.press("ArrowLeft")
    level = levels([WORN_H - 2], worn=True)[0]["acceleration_g"]
    expect(readout).to_contain_text(f"2024-01-19 06:00 Level: {level:.4g} g")
    figure.press("Escape")

    box = figure.bounding_box()
    assert box
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 140)
    expect(readout).to_contain_text(re.compile(r"2024-01-0[4-6].*Normal: 0\.\d+ to 0\.\d+ g", re.S))
    page.mouse.down()
    page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 140)
    page.mouse.up()
    expect(figure).to_contain_text(re.compile(r"2024-01-0[4-6] \S+ UTC to 2024-01-0[7-9]"))
    page.mouse.move(0, 0)
    press(page, "24 h")
    expect(figure).to_contain_text("2024-01-18 07:00 UTC to 2024-01-19 07:00 UTC")
    watch.send("fan", levels([WORN_H], worn=True))
    expect(figure).to_contain_text("2024-01-18 08:00 UTC to 2024-01-19 08:00 UTC")


def test_spectra_outlast_their_files_and_a_work_order_is_one_page(
    start: Start, tab: Tab, tmp_path: Path
) -> None:
    simulate = [binary(), "simulate", "bearing", "--snapshots", "60", "--out", "plant/pump"]
    subprocess.run(simulate, cwd=tmp_path, check=True, capture_output=True)
    watch, page = start("plant"), tab()
    page.goto(watch.url)
    expect(row(page, "pump")).to_contain_text("2024-03-03 19:00")
    expect(row(page, "pump").locator("svg")).to_be_visible()
    page.goto("about:blank")
    watch.kill()
    shutil.rmtree(tmp_path / "plant/pump")
    watch.start()
    page.goto(watch.machine_url("pump"))
    expect(page.locator(".verdict")).to_contain_text("Outer race damage")
    spectra = page.locator("figure.spectra").first
    spectra.scroll_into_view_if_needed()
    expect(spectra).to_contain_text(re.compile("Latest, 2024-03-03.*Healthy, 2024-03-0[12]", re.S))
    # The outer race of a 6205 at 1800 rpm strikes at 107.5 Hz.
    marked = re.search(r"Outer race, ([\d.]+) Hz", spectra.text_content() or "")
    assert marked
    assert float(marked[1]) == pytest.approx(107.5, rel=0.01)
    source = f"{watch.url}{spectra.get_attribute('data-source')}&width=900"
    latest, healthy = (
        max(panel["series"][0]["points"], key=lambda point: point[1] * (60 < point[0] < 160))
        for panel in page.request.get(source).json()["figure"]["panels"]
    )
    assert latest[0] == pytest.approx(107.5, abs=3)
    assert latest[1] > 2 * healthy[1]

    page.get_by_role("link", name="Work order").click()
    expect(page.locator("figure svg")).to_have_count(2)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def test_a_token_is_asked_for_once_and_stays_out_of_addresses(start: Start, tab: Tab) -> None:
    watch = start(token="s3cret")
    wear(watch, "fan")
    assert tab().request.get(watch.url).status == 401
    page = tab(http_credentials={"username": "anyone", "password": "s3cret"})
    addresses: list[str] = []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto(watch.machine_url("fan"))
    # The whole way by keyboard.
    page.get_by_role("button", name="Acknowledge").first.press("Enter")
    page.keyboard.type("day shift\n")
    expect(page.locator("aside")).to_contain_text("day shift")
    expect(page.locator("figure svg")).to_be_visible()
    assert "s3cret" not in " ".join([*addresses, page.content()])


def test_the_live_demo_serves_a_plant_whose_time_runs(tab: Tab) -> None:
    command = [binary(), "demo", "--live"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            assert demo.stdout
            assert demo.stdout.readline().startswith("Simulated")
            page = tab()
            page.goto(demo.stdout.readline().split()[-1])
            expect(row(page, "Feed pump 1")).to_contain_text("Inner race damage", timeout=90_000)
            # Its past ends on 5 April, and is sent before time begins to run.
            later = re.compile(r"Healthy.*2024-04-(0[6-9]|[123]\d)")
            expect(row(page, "Vacuum pump")).to_contain_text(later, timeout=90_000)
            page.close()
        finally:
            demo.terminate()
    assert demo.returncode == 0
