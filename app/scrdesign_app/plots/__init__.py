"""Bokeh plots. Each is built once and then updated in place, which repaints three times faster."""
