"""From a file's own names and units to Flexgait's: mapping files, and guesses for what they leave out."""
