"""Drawing charts and pages with Qt, for the window and for files. Needs no display."""
