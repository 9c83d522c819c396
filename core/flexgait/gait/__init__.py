"""The nominal motions that control follows."""
