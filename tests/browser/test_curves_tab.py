"""The Curves tab."""

import re
import subprocess

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys


@pytest.fixture
def board(page):
    page.find("#surfaces-tab").send_keys(Keys.RIGHT)
    page.wait_for_text("#curve-facts", "6 segments of degree 3")
    return page


def path(page, name):
    """The points of one of the drawing's paths."""
    pairs = re.split("[ML]", page.find(name).get_attribute("d"))[1:]
    return [[float(number) for number in pair.split(",")] for pair in pairs]


def position(page, index):
    label = page.find_all(".point")[index].get_attribute("aria-label")
    return [float(number) for number in label.split(" at ")[1].split(",")]


def wait_for_start(page, point):
    page.wait(lambda: path(page, "#curve")[0] == pytest.approx(point, abs=1e-9))


def test_the_curve_follows_mouse_touch_and_keys(board):
    unit = board.find("#board").rect["width"] / 12
    ActionChains(board.browser).drag_and_drop_by_offset(board.find(".point"), 0, 60).perform()
    assert position(board, 0) == pytest.approx([1.2, 2 - 60 / unit], abs=0.03)
    wait_for_start(board, position(board, 0))

    x, y = board.middle_of(".point")
    board.touch([(x, y)], [(x + 30, y)], [(x + 60, y)])
    board.wait(lambda: position(board, 0)[0] == pytest.approx(1.2 + 60 / unit, abs=0.03))

    x, y = position(board, 0)
    board.find(".point").send_keys(Keys.UP, Keys.UP, Keys.LEFT)
    wait_for_start(board, [x - 0.1, y + 0.2])


def test_points_are_added_and_removed(board):
    board.find("#board").click()
    board.wait_for_text("#curve-facts", "7 segments")
    assert position(board, 3) == pytest.approx([6, 4], abs=0.03)
    board.press(Keys.ENTER)
    board.wait_for_text("#curve-facts", "8 segments")
    board.press(Keys.DELETE, Keys.DELETE)
    board.find("#remove-point").click()
    board.wait_for_text("#curve-facts", "5 segments")


def test_every_method_draws_as_route_and_as_graph(board):
    for shape in ["route", "graph"]:
        board.choose("#curve-method", "cubic")
        board.choose("#shape", shape)
        for option in board.find_all("#curve-method option"):
            before = board.find("#curve").get_attribute("d")
            option.click()
            board.wait(lambda: board.find("#curve").get_attribute("d") not in ("", before))
            assert board.text("#curve-notices") == ""


def test_ends_and_curvature(board):
    board.choose("#ends", "natural")
    # Without bending at the end, the comb starts on the curve.
    board.wait(lambda: path(board, "#comb-outline")[0] == pytest.approx([1.2, 2]))
    board.choose("#ends", "periodic")
    board.wait(lambda: path(board, "#curve")[-1] == pytest.approx([1.2, 2]))
    board.find("#curvature").click()
    board.wait(lambda: path(board, "#comb") == [])


def test_beta_spline_and_subdivision(board):
    def joint(beta1, beta2):
        """Barsky's weights for the start of a segment."""
        weights = [2 * beta1**3, 4 * beta1**2 + 4 * beta1 + beta2, 2]
        axes = zip(*(position(board, index) for index in range(3)))
        return [sum(w * at for w, at in zip(weights, axis)) / sum(weights) for axis in axes]

    board.choose("#curve-method", "beta-spline")
    wait_for_start(board, joint(1, 0))
    board.find("#steps").send_keys(Keys.RIGHT, Keys.RIGHT)
    board.wait_for_text("#subdivision-facts", "16 polygons. They stay within")
    assert len(path(board, "#parts-even")) == 8 * 4
    board.find("#beta1").send_keys(Keys.END)
    board.find("#beta2").send_keys(Keys.END)
    wait_for_start(board, joint(5, 40))
    assert "may leave" in board.text("#subdivision-facts")


def test_too_few_points_give_an_error(board):
    board.expected_statuses = {422}
    board.choose("#curve-method", "beta-spline")
    board.find(".point").send_keys(Keys.DELETE)
    board.press(Keys.DELETE * 3)
    board.wait_for_text("#curve-notices", "Error")
    assert path(board, "#curve") == []


def test_the_command_samples_the_curve(board):
    command = ["sh", "-c", board.text("#curve-command")]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    assert board.service.request("GET", "/v1/curves").json()["curves"] == []
    assert [float(cell) for cell in lines[-1].split(",")[1:3]] == pytest.approx([10.8, 5])
