"""The app and the briefing in real Chromium, used as a planner would."""

import json
import re
import subprocess
import sys

import pytest
from cases import REFERENCE
from playwright.sync_api import expect

import vaxsurge
from vaxsurge.report.style import rough

expect.set_options(timeout=30_000)

ROUTES = """PASSENGERS,ORIGIN,DEST,YEAR,MONTH
31000.00,LGB,PHX,2025,7
15500.00,LGB,HNL,2025,7
62000.00,LGB,SEA,2025,7
31000.00,PHX,LGB,2025,7
9300.00,SEA,PHX,2025,7
"""


@pytest.fixture
def app(page, address):
    page.goto(address)
    settle(page)
    return page


def settle(page, state="answered|complete"):
    expect(page.locator("body")).to_have_attribute("data-state", re.compile(state))


def upload(page, name, text, field="#file"):
    page.set_input_files(field, {"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    expect(page.locator(f"{field}-list")).to_contain_text(name)


def download(page, button):
    with page.expect_download() as started:
        page.get_by_role("button", name=button, exact=True).click()
    return started.value.path().read_bytes()


def command_line(*arguments):
    command = [sys.executable, "-m", "vaxsurge", *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_it_opens_on_the_demo_and_every_output_downloads(app):
    expect(app.locator(".verdict")).to_contain_text(f"{vaxsurge.demo().staff[0]:,} vaccinators")
    expect(app.get_by_role("img", name="The cost of delay")).to_be_visible()
    starts = {"Briefing": b"<!doc", "PDF": b"%PDF", "Workbook": b"PK", "CSV": b"id,", "JSON": b"{"}
    for button, start in starts.items():
        assert download(app, button).startswith(start)


def plans_like_the_command_line(app, path):
    app.set_input_files("#file", path)
    expect(app.locator("#origin-error")).to_contain_text("Airport")
    expect(app.locator("#origins option[value=LGB], #origins option:text-is('LGB')")).to_have_count(
        1
    )
    app.fill("#origin", "LGB")
    expect(app.locator(".context")).to_contain_text("exposure at LGB")
    app.fill("#staff", "20,000")
    app.fill("#attack_rate", "0.4")
    settle(app)
    expected = command_line("plan", path, "--origin=LGB", "--attack-rate=0.4", "--staff=20000")
    most = max(place["staff"] for place in expected["destinations"])
    expect(app.locator(".verdict")).to_contain_text(f"Give {most:,} vaccinators")
    assert json.loads(download(app, "JSON"))["destinations"] == expected["destinations"]


def test_a_route_file_gives_the_command_lines_numbers(app, tmp_path):
    (path := tmp_path / "routes.csv").write_text(ROUTES)
    plans_like_the_command_line(app, path)


def test_a_real_t100_file_gives_the_command_lines_numbers(app, real_data):
    plans_like_the_command_line(app, real_data / "t100d_segment_2025_CA.csv")


def test_a_bad_file_is_explained_beside_its_field_and_nothing_typed_is_lost(app):
    app.fill("#staff", "777")
    upload(app, "bad.csv", "destination,population,infected\nA,many,3\n")
    expect(app.locator("#file-error")).to_contain_text("many")
    expect(app.get_by_role("button", name="PDF")).to_be_disabled()
    upload(app, "good.csv", "destination,population,infected\n<b>A</b>,90000,3\n")
    expect(app.locator(".verdict")).to_have_text("Give 777 vaccinators to <b>A</b>.")
    expect(app.locator("#file-error")).to_be_empty()
    expect(app.locator("#attack_rate")).to_be_hidden()


def test_an_error_under_more_is_brought_into_view(app):
    app.get_by_text("Disease and campaign").click()
    app.fill("#uptake", "90")
    app.get_by_text("Disease and campaign").click()
    expect(app.locator("#uptake-error")).to_be_visible()
    expect(app.locator("#uptake")).to_have_value("90")


def test_cells_pasted_from_excel_are_a_table(app):
    app.get_by_text("Paste from Excel").click()
    app.fill("#paste", (REFERENCE / "long_beach.csv").read_text().replace(",", "\t"))
    expect(app.locator(".verdict")).to_contain_text("1,805 vaccinators to Los Angeles")
    expect(app.locator("[data-part=read]")).to_contain_text("pasted cells")


def test_a_line_list_updates_the_plan_and_shows_no_ones_name(app):
    rows = [f"Patient Name{n},Phoenix,2025-07-{14 + n % 2}" for n in range(12)]
    upload(app, "cases.csv", "\n".join(["name,destination,onset", *rows]), "#cases")
    app.fill("#attack_rate", "")
    app.fill("#exposure_start", "2025-07-04")
    app.fill("#as_of", "2025-07-15")
    expect(app.locator(".context")).to_contain_text("cases counted on day 11.5")
    expect(app.locator("#start_day")).to_have_attribute("placeholder", "11.5")
    assert "Patient" not in app.inner_text("body")


def test_a_pin_and_a_slider_work_from_the_keyboard(app):
    app.select_option("#pin", label="Phoenix")
    app.fill("#pin-staff", "900")
    app.keyboard.press("Enter")
    (rule,) = vaxsurge.demo(pin="Phoenix=900").rules
    expect(app.locator("#pin-price")).to_have_text(
        f"Pinning staff costs {rough(rule.price)} lives."
    )
    app.get_by_role("button", name="Remove Phoenix").press("Enter")
    expect(app.locator("#pin-price")).to_be_empty()
    app.press("#staff-slider", "ArrowRight")
    expect(app.locator("#status")).to_contain_text("5,100 vaccinators")


def test_another_question_sends_only_the_options_that_it_takes(app):
    app.select_option("#question", "need")
    app.locator("summary", has_text="Rules").evaluate("s => s.parentElement.open = true")
    app.fill("#max_days", "10")
    expect(app.locator(".verdict")).to_contain_text("You need 25,239 vaccinators")
    expect(app.locator("#staff")).to_be_hidden()


def test_a_slow_reply_never_overwrites_a_newer_one(app):
    # The first reply is held back, and deaf to being aborted: the worst case.
    app.evaluate("""() => {
        const send = fetch;
        const held = new Promise(resolve => window.release = resolve);
        window.fetch = async (url, { method, body }) => {
            const reply = await send(url, { method, body });
            if (!body.includes('"staff":"3000"')) return reply;
            const content = await reply.json();
            window.holding = true;
            await held;
            return { ok: true, headers: reply.headers, json: async () => content };
        };
    }""")
    app.fill("#staff", "3000")
    app.wait_for_function("() => window.holding")
    app.fill("#staff", "9000")
    expect(app.locator("#status")).to_contain_text("9,000 vaccinators")
    app.evaluate("() => { release(); return new Promise(done => setTimeout(done)); }")
    assert app.inner_text(".figures b >> nth=0") == "9,000"


def test_every_control_has_a_label_and_a_phone_needs_no_sideways_scroll(app):
    unlabelled = app.evaluate("""() => [...document.querySelectorAll("input, select, textarea")]
        .filter(each => !each.labels.length && !each.ariaLabel).map(each => each.id)""")
    assert unlabelled == []
    settle(app, "complete")
    app.set_viewport_size({"width": 360, "height": 740})
    assert app.evaluate("document.documentElement.scrollWidth") == 360


def test_the_saved_briefing_opens_from_disk(page, tmp_path):
    vaxsurge.demo().save(path := tmp_path / "plan.html")
    page.goto(path.as_uri())
    expect(page.get_by_role("img")).to_have_count(7)
    expect(page.get_by_role("row", name="Colorado Springs").first).to_be_visible()
