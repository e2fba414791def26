"""What a solve depends on: a beam's geometry in depths, and the key under which it is stored."""
