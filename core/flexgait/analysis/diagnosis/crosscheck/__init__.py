"""The sensors held against each other, and the one cause that explains where they disagree."""
