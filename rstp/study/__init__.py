"""The logic behind the notebooks. It changes with them, and is no part of the public interface."""
