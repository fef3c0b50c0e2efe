"""The public functions and classes. They check what the caller gives, and call a method."""
