"""Controls that the screens share."""
