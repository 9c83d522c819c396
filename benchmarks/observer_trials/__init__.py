"""The experiments behind docs/observers.md. The tests run short versions of them."""
