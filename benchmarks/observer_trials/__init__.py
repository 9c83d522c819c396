"""The experiments behind docs/methods/observers.md. The tests run short versions of them."""
