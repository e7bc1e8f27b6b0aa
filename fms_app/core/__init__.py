"""The mathematics: NumPy and SciPy only, with no Qt, SQL or files. Time is in years and money in yen."""
