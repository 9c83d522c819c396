def ok(response):
    """The JSON of a reply that must have succeeded."""
    assert response.is_success, f"{response.status_code}: {response.text}"
    return response.json() if response.content else None
