"""Ways to see what a live page holds and draws."""

from tests.support.waiting import wait_for

_PIXELS = """async (canvas, [name, top]) => {
  const { colour } = await import("/static/js/lib/theme.js");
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


def pixels(canvas, colour, top=1.0):
    """How many pixels have this colour of the theme, in the top share of a canvas."""
    return canvas.evaluate(_PIXELS, [colour, top])


def stream(page, expression):
    """The value of a JavaScript expression of the signals page's `stream`."""
    return page.evaluate(f"import('/static/js/pages/signals.js').then(({{ stream }}) => {expression})")


def until_stream(page, expression):
    return wait_for(lambda: stream(page, expression), expression)


def set_hidden(page, hidden):
    """A headless browser has no tabs to hide, so the page is told what it would be told."""
    page.evaluate(
        """hidden => {
          Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
          document.dispatchEvent(new Event("visibilitychange"));
        }""",
        hidden,
    )


def seek(page, time_s):
    """Pause the replay at a time."""
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Play").wait_for()
    page.get_by_label("Position").fill(f"{time_s:g}")
