"""The tab of counts of defects, on made-up rounds."""

from fms_app.services.admin.history import list_runs

ROUNDS = "facility,number,date,grade,lighting\n" + "\n".join(
    f"{tunnel},{n},{year}-06-01,{'AA' if year == 2022 and n < failed else 'OK'},{('basic', 'entrance')[n % 2]}"
    for tunnel, failed in (("Aoba", 30), ("Misaki", 2))
    for n in range(40)
    for year in (2020, 2022)
)


def test_the_tab_gives_each_tunnels_spares_as_the_command_does(start, load, database, fms):
    load(ROUNDS)
    user = start(database)
    screen = user.go("Deterioration", 1)
    assert "Expect 16 failures next year" in screen.headline.text()
    assert not screen.caution.isVisible()
    assert screen.result.to_json() == fms("fit", "poisson", "--by", "facility", "--json").json
    assert [row[0] for row in screen.tables.items[0].rows] == ["Aoba", "Misaki", "All together"]

    user.choose(screen.by, "One rate")
    assert "The tunnels differ" in screen.caution.text()
    user.choose(screen.covariate, "Lighting")
    assert len(screen.result.coefficients) == 2
    before = len(list_runs(database))
    screen.issued()
    user.wait()
    assert len(list_runs(database)) == before + 1

    user.choose(screen.filter, "Lighting")
    assert "never varies" in screen.message.text()
    user.type(screen.since, "2023-01-01")
    assert "no time over which to count" in screen.message.text()
