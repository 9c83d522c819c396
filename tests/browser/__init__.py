"""A package, so that the browser, and the event loop that drives it, stop when these tests are done."""
