"""The entry point of ``panel serve app``."""

from scrdesign_app.hosting import served_page

served_page().servable(title="scrdesign")
