"""Controls as plain HTML, drawn from a description.

A view is a function from the state to a list of fields. One `Form` shows any number of them as a
single Bokeh model, which keeps a page cheap to serve and quick to repaint, and gives every control
the browser's own keyboard and screen-reader support.
"""
