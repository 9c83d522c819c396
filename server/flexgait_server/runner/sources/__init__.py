"""The sources of sessions. Each module is named as a session's `source`, and defines `create(run)`.

A module here, in `commands` or in `analysers` may define `warm_up()`, to load its kernels before any session.
"""
