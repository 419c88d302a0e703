"""One visit to a served dashboard."""

import panel as pn

from .page import Dashboard


def served_page() -> pn.viewable.Viewable:
    """A dashboard for the visitor whose page is being made. Its tasks end when they leave."""
    page = Dashboard()
    pn.state.on_session_destroyed(lambda _: page.state.close())
    return page.__panel__()
