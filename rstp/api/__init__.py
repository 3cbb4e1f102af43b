"""The front door: the public functions on one network, which may be any object that can be read."""
