"""The tube that every policy and budget is worked out for, with its model, prices, policy and dates."""
