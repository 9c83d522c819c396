"""The routes of a review: samples, analyses and exports."""
