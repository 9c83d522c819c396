from tests.compatibility.surface import recorded, surface


def test_the_public_surface_is_whole_and_on_record():
    present = surface()
    assert sorted(recorded() - present) == [], "Programs that use these would break."
    assert sorted(present - recorded()) == [], "Meant to be public? python -m tests.compatibility.surface"
