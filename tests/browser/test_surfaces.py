"""The Surfaces tab."""

import math
import subprocess

import numpy
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.keys import Keys

from service import ROOT, Service

MAP = ".map canvas"


def table(function, header="x,y,z", side=5):
    """The function at the whole numbers from 0 to side - 1."""
    rows = [f"{x},{y},{function(x, y)}" for x in range(side) for y in range(side)]
    return "\n".join([header, *rows, ""])


def plane(x, y):
    return 10 + 3 * x + 4 * y


def bowl(x, y):
    return x * x + y * y


def read_middle(page, side=0):
    """Puts the keyboard's cursor in the middle of the view."""
    page.find(MAP).send_keys(Keys.ESCAPE)
    page.wait(lambda: not page.readout(side))
    page.press(Keys.RIGHT)
    return page.wait(lambda: page.readout(side))


def stored(service):
    return service.request("GET", "/v1/surfaces").json()["surfaces"]


def test_every_example_is_drawn(page):
    assert page.text("#source-facts") == "400 sites, 758 triangles"
    assert page.text("#legend-title") == "elevation"
    assert page.text("#legend-ticks").startswith("130.4")
    for option in reversed(page.find_all("#example option:enabled")):
        option.click()
        page.wait_for_surface(option.get_property("value"))
        page.wait(lambda: page.colours() > 500)
        assert page.text("#surface-notices") == ""


def test_a_job_keeps_its_own_method(page):
    page.choose("#example", "step.json")
    page.wait_for_surface("step.json")
    assert page.find(".method").get_property("value") == "tension"


def test_a_dropped_file_opens_from_either_tab(page):
    path = page.folder / "dropped.csv"
    path.write_text(table(plane))
    page.find("#curves-tab").click()
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ["dragEnter", "dragOver", "drop"]:
        event = {"type": step, "x": 200, "y": 300, "data": data}
        page.browser.execute_cdp_cmd("Input.dispatchDragEvent", event)
    page.wait_for_text("#source-facts", "25 sites")
    assert page.find(MAP).is_displayed()


def test_hovering_reads_value_and_slope(page):
    page.upload("plane.csv", table(plane))
    ActionChains(page.browser).move_to_element_with_offset(page.find(MAP), 90, -40).perform()
    found = {name: float(text) for name, text in page.wait(page.readout).items()}
    assert found["x"] > found["y"] > 2
    # x and y are shown to the pixel, which is two decimals here.
    assert found["Value"] == pytest.approx(plane(found["x"], found["y"]), abs=(3 + 4) * 0.005)
    assert found["Slope"] == 5


def test_switching_and_comparing_methods(page):
    # The middle, (2.5, 2.5), lies on a cell's diagonal: 12.5 on the bowl and 13 on its chord.
    page.upload("bowl.csv", table(bowl, side=6))
    assert float(read_middle(page)["Value"]) == pytest.approx(12.5, abs=0.01)
    page.choose(".method", "linear")
    page.wait(lambda: page.readout()["Value"] == "13")
    page.choose(".method", "argyris")
    page.find("#compare").click()
    page.settle()
    assert read_middle(page, side=1)["Value"] == "13"
    assert float(page.wait(page.readout)["Value"]) == pytest.approx(12.5, abs=0.01)
    left, right = (canvas.rect for canvas in page.find_all(MAP))
    assert (left["y"], left["height"]) == (right["y"], right["height"])
    assert left["x"] + left["width"] < right["x"]


def test_layers_change_the_map(page):
    page.upload("plane.csv", table(plane))
    for layer in ["#contours", "#sites", "#mesh", "#hillshade"]:
        page.settle()
        before = page.colours()
        page.find(layer).click()
        page.wait(lambda: page.colours() != before)


def test_an_error_shows_its_line_and_a_warning_its_cause(page):
    page.expected_statuses = {400}
    page.upload("bad.csv", "x,y,z\n0,0,1\n1,0,deep\n0,1,3\n1,1,4\n")
    assert page.text(".error strong") == "Error on line 3"
    assert page.text(".error pre") == "1,0,deep"
    assert not page.find("#download").is_enabled()
    page.upload("twice.csv", table(plane) + "0,0,12\n")
    assert page.text("#surface-notices").startswith("Warning 2 points share their position")


def test_markup_in_names_stays_text(page):
    markup = "<img src=/nowhere><b>depth</b>"
    page.upload("<i>survey.csv", table(plane, f"x,y,{markup}"))
    assert page.text("#legend-title") == markup
    assert page.text("#source-name") == "<i>survey.csv"
    page.expected_statuses = {400}
    page.upload("cell.csv", table(plane, f"x,y,{markup}") + "9,9,<i>cell</i>\n8,9,1\n")
    assert markup in page.text(".error") and "<i>cell</i>" in page.text(".error pre")
    assert page.find_all("main img, main i") == []


def test_columns_and_options_reach_the_service(page):
    page.upload("two.csv", table(lambda x, y: f"{plane(x, y)},{x}", 'x,y,z,"rain, mm"'))
    names = [option.get_property("value") for option in page.find_all("#column-names option")]
    assert names == ["x", "y", "z", "rain, mm"]
    page.find("#column-value").send_keys("rain, mm", Keys.ENTER)
    page.wait_for_text("#legend-title", "rain, mm")
    assert read_middle(page)["Value"] == "2"
    page.expected_statuses = {422}
    page.find("#bound-low").send_keys("1", Keys.ENTER)
    page.wait_for_text("#surface-notices", "below the bound 1")


def test_outside_the_data(page):
    page.upload("plane.csv", table(plane))
    page.find(MAP).send_keys(Keys.SHIFT, Keys.RIGHT * 7)
    assert read_middle(page)["Value"] == "outside"
    page.choose("#outside", "nearest")
    page.wait(lambda: page.readout()["Value"] == str(plane(4, 2)))


def test_the_keyboard_moves_cursor_and_view(page):
    page.upload("plane.csv", table(plane))
    page.find(".method").send_keys(Keys.TAB)
    assert page.browser.switch_to.active_element == page.find(MAP)
    page.press(Keys.UP)
    page.wait(lambda: page.readout() == {"Value": "24", "Slope": "5", "x": "2", "y": "2"})
    page.press(Keys.UP)
    page.wait(lambda: float(page.readout()["y"]) > 2)
    page.press("+++")
    assert all(0 < side < 4 for side in page.exported_bbox())
    page.press("0")
    assert page.exported_bbox() == [0, 0, 4, 4]


def test_wheel_drag_pinch_and_buttons_move_the_view(page):
    def width():
        west, _, east, _ = page.exported_bbox()
        return east - west

    origin = ScrollOrigin.from_element(page.find(MAP))
    ActionChains(page.browser).scroll_from_origin(origin, 0, -600).perform()
    page.wait(lambda: width() < 2000)
    west, before = page.exported_bbox()[0], width()
    ActionChains(page.browser).drag_and_drop_by_offset(page.find(MAP), 100, 0).perform()
    moved = before * 100 / page.find(MAP).rect["width"]
    assert page.exported_bbox()[0] == pytest.approx(west - moved, abs=3)
    x, y = page.middle_of(MAP)
    page.touch(*([(x - reach, y), (x + reach, y)] for reach in (50, 75, 100)))
    page.wait(lambda: width() == pytest.approx(before / 2, rel=0.02))
    page.find("#zoom-fit").click()
    assert width() == 3000


def test_the_download_and_the_command_give_the_same_grid(page):
    name = "-it's $(touch made) `touch made`"
    page.upload(f"{name}.csv", table(plane, "x,y,it's $HOME & more"))
    page.find("#column-value").send_keys("it's $HOME & more", Keys.ENTER)
    page.wait_for_text("#surface-command", "value=")
    page.choose("#format", "npy")
    page.find("#grid-size").send_keys(Keys.CONTROL, "a", Keys.NULL, "9")
    page.find("#download").click()
    downloaded = page.wait(lambda: list(page.folder.glob("*.npy")))[0]
    axis = numpy.linspace(0, 4, 9)
    assert numpy.load(downloaded) == pytest.approx(plane(*numpy.meshgrid(axis, axis)))
    expected = downloaded.read_bytes()
    downloaded.unlink()

    page.find("#copy-surface").click()
    page.wait_for_text("#copy-surface", "Copied")
    page.find("#column-x").send_keys(Keys.CONTROL, "v")
    command = page.find("#column-x").get_property("value")
    subprocess.run(["sh", "-c", command], cwd=page.folder, check=True)
    assert (page.folder / f"{name}-grid.npy").read_bytes() == expected
    assert not (page.folder / "made").exists()


def test_a_slow_upload_shows_progress(page):
    page.browser.set_network_conditions(latency=0, throughput=300_000)
    try:
        path = page.folder / "long.csv"
        path.write_text(table(lambda x, y: math.sin(x / 9) + y / 50, side=130))
        page.find("#file").send_keys(str(path))
        page.wait(lambda: 0 < page.find("#progress-bar").get_property("position") < 1)
        assert page.text("#progress-text").startswith("Uploading")
    finally:
        page.browser.delete_network_conditions()
    page.wait_for_text("#source-facts", "16,900 sites")


def test_the_slider_sets_the_degree(page):
    page.choose(".method", "tension")
    page.find(".degree").send_keys(Keys.HOME, Keys.RIGHT * 6)
    assert not page.find(".auto").is_selected()
    page.wait_for_text(".method-facts", "Degree 9")


def test_only_what_the_user_posts_is_stored(visit):
    hills = (ROOT / "api/examples/hills.csv").read_bytes()
    with Service() as service:
        page = visit(service)
        page.wait_for_surface("hills.csv")
        assert service.request("POST", "/v1/surfaces", hills).status == 201
        page.choose(".method", "linear")
        page.wait_for_text(".method-facts", "Degree 1")
        page.settle()
        page.leave()
        left = [(each["method"], each["names"]) for each in stored(service)]
        assert left == [("clough-tocher", [])]


def test_a_surface_that_the_service_dropped_comes_back(page):
    page.expected_statuses = {404}
    page.upload("plane.csv", table(plane))
    path = page.service.request("POST", "/v1/temporary/surfaces", table(plane)).headers["Location"]
    for _ in range(2):
        assert page.service.request("DELETE", path).status == 204
        page.find("#download").click()
        page.wait(lambda: page.service.request("GET", path).status == 200)
        page.wait(page.find("#download").is_enabled)
    assert read_middle(page)["Value"] == "24"
    assert page.text("#surface-notices") == ""


def test_both_tabs_fit_a_phone(page):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        page.find("#compare").click()
        page.choose(".method", "tension")
        page.settle()
        for tab, figure in [("#surfaces-tab", MAP), ("#curves-tab", "#board")]:
            page.find(tab).click()
            assert page.find("html").get_property("scrollWidth") <= 360
            box = page.find(figure).rect
            assert box["width"] > 300 and box["y"] + box["height"] < 740
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
