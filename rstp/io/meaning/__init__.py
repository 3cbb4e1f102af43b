"""The second step of reading, and its guesses: which rows an input has, and what they mean."""
