"""The headings, words, numbers and dates that offices write."""
