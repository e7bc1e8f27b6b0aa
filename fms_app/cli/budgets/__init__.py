"""Commands on plans and work lists."""
