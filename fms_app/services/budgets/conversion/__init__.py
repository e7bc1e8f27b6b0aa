"""Planning the conversion of tubes to LED (docs/conversion.md)."""
