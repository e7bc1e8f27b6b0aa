"""What a user does, apart from any window or command line. The only layer where the store meets the core."""
