"""Sample paths of a group of tubes under a budget. Assets in one state are alike, so they are counted, not listed."""
