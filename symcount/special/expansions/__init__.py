"""A function near a point, which may be singular. Every expansion carries its own error term."""
