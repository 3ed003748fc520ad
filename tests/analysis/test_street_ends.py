from helpers import roads, run


def test_each_street_is_told_from_the_others_of_its_name(tmp_path):
    streets = [
        ("Gran Via", [(400, 0), (200, 0)]),
        ("Gran Via", [(0, 0), (200, 0)]),
        ("Gran Via", [(0, 100), (400, 100)]),
        ("Gran Via", [(400, 300), (900, 300)]),
        ("Balmes", [(0, -200), (0, 300)]),
        ("Aribau", [(400, -200), (400, 300)]),
        (None, [(0, -150), (400, -150)]),
        (None, [(1000, 330), (1100, 330)]),
        ("Far", [(5000, 0), (5100, 0)]),
    ]
    names, lines = zip(*streets, strict=True)
    result = run(tmp_path, roads(lines, name=names))
    assert result.ranking["stretch"][result.segments["street"]].tolist() == [
        *["from Balmes to Aribau, south part"] * 2,
        "from Balmes to Aribau, north part",
        "from Aribau onwards",
        "near Gran Via",
        "from Gran Via onwards",
        "between Balmes and Aribau",
        "near Gran Via",
        "",
    ]
