"""Bytes in and out: the container, and all that a stream has around a method's payload."""
