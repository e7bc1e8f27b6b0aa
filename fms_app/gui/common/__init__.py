"""What every screen is built on: the session, background jobs, layout and printing."""
