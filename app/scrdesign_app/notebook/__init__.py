"""The dashboard, its plots and its sliders in a notebook's cells."""
