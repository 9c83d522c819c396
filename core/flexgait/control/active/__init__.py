"""Active training (Brunet 2023, chapters 3 and 4): the patient sets the pace, within what balance allows."""
