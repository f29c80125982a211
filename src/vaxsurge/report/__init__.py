"""Results as people see them.

`views` words each kind of result once, as a `View`. Each format's module lays a view out, and
knows nothing of plans. Nothing is imported here, so the terminal never pays for the others.
"""
