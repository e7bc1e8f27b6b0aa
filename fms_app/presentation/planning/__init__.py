"""The five-year plan and the year's work, on screen and paper."""
