"""The budget request: from the records to one sum, what it buys, and the plan that follows from it."""
