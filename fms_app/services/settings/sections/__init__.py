"""Every setting of every analysis, with its limits. Sections and keys are those of a settings file."""
