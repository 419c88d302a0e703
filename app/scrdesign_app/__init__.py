"""The dashboard and command line of scrdesign."""
