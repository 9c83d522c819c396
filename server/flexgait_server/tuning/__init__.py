"""Each patient's versions of the tuning, what is known of their safety, and which sessions run on them."""
