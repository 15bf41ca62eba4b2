"""The playground as a user handles it."""

import json
import re
from urllib.parse import urlsplit

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

WAIT_SECONDS = 30


class Playground:
    def __init__(self, browser, service, folder):
        self.browser = browser
        self.service = service
        self.folder = folder
        # Chromium logs each refused request as an error; a test lists the statuses it provokes.
        self.expected_statuses = set()
        browser.get_log("performance")
        browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
        )
        browser.get(service.url)

    def leave(self):
        self.browser.get("about:blank")

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def find_all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.find(selector).get_property("textContent")

    def wait(self, condition):
        return WebDriverWait(self.browser, WAIT_SECONDS, 0.03).until(lambda _: condition())

    def wait_for_text(self, selector, text):
        self.wait(lambda: text in self.text(selector))

    def wait_for_surface(self, name):
        self.wait_for_text("#source-name", name)
        self.settle()

    def settle(self):
        self.wait(lambda: self.find("#panes").get_attribute("aria-busy") == "false")

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def touch(self, *steps):
        """Each step has the position of every finger in the window; then they lift."""
        for index, fingers in enumerate([*steps, []]):
            kind = "touchEnd" if not fingers else "touchMove" if index else "touchStart"
            points = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(fingers)]
            event = {"type": kind, "touchPoints": points}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)

    def middle_of(self, selector):
        box = self.find(selector).rect
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def upload(self, name, text):
        (self.folder / name).write_text(text)
        self.find("#file").send_keys(str(self.folder / name))
        self.wait_for_surface(name)

    def readout(self, side=0):
        """The numbers beside the cursor, by their labels."""
        box = self.find_all(".readout")[side]
        script = "return [...arguments[0].children].map((cell) => cell.textContent)"
        cells = self.browser.execute_script(script, box)
        return dict(zip(cells[::2], cells[1::2]))

    def colours(self, side=0):
        """How many colours a map has."""
        script = """
            const {width, height} = arguments[0];
            const copy = new OffscreenCanvas(width, height).getContext("2d");
            copy.drawImage(arguments[0], 0, 0);
            const pixels = new Uint32Array(copy.getImageData(0, 0, width, height).data.buffer);
            return new Set(pixels).size;
        """
        return self.browser.execute_script(script, self.find_all(".map canvas")[side])

    def exported_bbox(self):
        sides = re.search("bbox=([^&]+)", self.text("#surface-command"))[1]
        return [float(side) for side in sides.split(",")]

    def console_errors(self):
        expected = [f"responded with a status of {status}" for status in self.expected_statuses]
        entries = self.browser.get_log("browser")
        errors = [entry["message"] for entry in entries if entry["level"] == "SEVERE"]
        return [error for error in errors if not any(text in error for text in expected)]

    def requests(self):
        """The method and split URL of each request since the last call."""
        entries = self.browser.get_log("performance")
        events = [json.loads(entry["message"])["message"] for entry in entries]
        sent = [event for event in events if event["method"] == "Network.requestWillBeSent"]
        requests = [event["params"]["request"] for event in sent]
        return [(request["method"], urlsplit(request["url"])) for request in requests]
