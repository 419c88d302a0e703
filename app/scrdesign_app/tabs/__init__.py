"""One view for each tab. A tab is built when first opened, and computes nothing while hidden."""
