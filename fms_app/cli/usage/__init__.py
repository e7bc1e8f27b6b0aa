"""What the command says about itself, in the user's language: its help, and its answer to a line that it cannot read.

Typer has this text only in English, and wraps it as if every character had one width and every word a space after it.
"""
