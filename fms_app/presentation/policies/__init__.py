"""Cost–risk curves, lamp policies, lighting schedules, repair rules and the network."""
