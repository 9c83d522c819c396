"""Blood pressure, pulse, oxygen saturation, exertion and pain, as read during a visit."""
