"""Charts, tables and wording. Each is defined once, and drawn to the screen, paper, a workbook or a terminal."""
