"""`python -m tools.references [PAGE]...` writes those pages, or all of them."""

import sys

from tools.references import FOLDER, PAGES, page

for name in sys.argv[1:] or PAGES:
    (FOLDER / f"{name}.md").write_text(page(name), "utf-8")
