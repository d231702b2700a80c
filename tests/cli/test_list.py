def test_everything_is_listed(tolsel):
    outcome = tolsel("list")
    assert outcome.status == 0
    for expected in ("lee-h", "1,062,882", "nsga2-stock", "on_limit=skip", "modified-rss"):
        assert expected in outcome.out


def test_one_topic(tolsel):
    out = tolsel("list", "stacks").out
    assert "spotts" in out
    assert "lee-a" not in out
