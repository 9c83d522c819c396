"""Ways to see what a live page holds and draws."""

import re

from playwright.sync_api import expect

from tests.support.server import COMPILE_S
from tests.support.waiting import wait_for

_PIXELS = """async (canvas, [name, top]) => {
  const { colour } = await load("lib/theme.js");
  const wanted = colour(name).match(/\\d+/g).map(Number);
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data } = copy.getImageData(0, 0, canvas.width, Math.ceil(canvas.height * top));
  const tolerance = name.endsWith("soft") ? 2 : 45;
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    count += wanted.every((part, index) => Math.abs(data[at + index] - part) < tolerance);
  }
  return count;
}"""

_OUT_OF_REACH = """(selector) => [...document.querySelectorAll(selector)].filter((button) => {
  const { x, y, width, height } = button.getBoundingClientRect();
  const touched = document.elementFromPoint(x + width / 2, y + height - 2);
  return width && (Math.min(width, height) < 44 || !button.contains(touched));
}).map((button) => button.textContent)"""


def pixels(canvas, colour, top=1.0):
    """How many pixels have this colour of the theme, in the top share of a canvas."""
    return canvas.evaluate(_PIXELS, [colour, top])


def stream(page, expression):
    """The value of a JavaScript expression of the signals page's `stream`."""
    return page.evaluate(f"load('sessions/live/signals.js').then(({{ stream }}) => {expression})")


def until_stream(page, expression):
    return wait_for(lambda: stream(page, expression), expression, COMPILE_S)


def set_hidden(page, hidden):
    """A headless browser has no tabs to hide, so the page is told what it would be told."""
    page.evaluate(
        """hidden => {
          Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
          document.dispatchEvent(new Event("visibilitychange"));
        }""",
        hidden,
    )


def out_of_reach(page, selector):
    """The words of the buttons that are too small for a finger, or that something covers."""
    return page.evaluate(_OUT_OF_REACH, selector)


def take_vitals(page, digits):
    """At the bedside, on its keypad. A space stands for Next."""
    page.get_by_role("button", name="Vitals…").tap()
    for digit in digits:
        page.get_by_role("button", name=digit.strip() or "Next", exact=True).tap()


def play_slowly(page):
    """Slowly enough that the replay does not end before the test has looked at it."""
    expect(page.get_by_label("Position")).to_have_attribute("max", re.compile("."))
    page.get_by_label("Speed").select_option("0.1")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#play")).to_have_text("Pause")


def seek(page, time_s):
    """Pause the replay at a time. It may have reached its end already."""
    slider, button = page.get_by_label("Position"), page.locator("#play")
    expect(slider).to_have_attribute("max", re.compile("."))
    button.evaluate("button => button.textContent === 'Pause' && button.click()")
    expect(button).to_have_text("Play")
    slider.fill(f"{time_s:g}")
