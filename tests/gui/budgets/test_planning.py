from datetime import date

from fms_app.presentation import colours
from fms_app.services.budgets.plans import load_plan
from fms_app.services.settings.sections.selection import Selection
from tests.crew import fill_in
from tests.gui.looking import pixels
from tests.made_up_files import rounds
from tests.presentation.paper import count_near


def take_in(user, path):
    wizard = user.window.start_import([path])
    user.wait()
    user.click(wizard.import_button)


def test_two_fiscal_years(start, database, write, tmp_path):
    user, grades = start(database), ["OK", "B", "A", "AA"]

    def inspect(year, found):
        rows = (f"\nMisaki,400,{number},2010,{year}-06-10,{grade}" for number, grade in enumerate(found, start=1))
        take_in(user, write("facility,length_m,number,installed,date,grade" + "".join(rows)))

    def work(day, count):
        screen = user.go("Plans", 1)
        user.click(screen.sheet)
        done = fill_in(tmp_path / "saved.xlsx", day, count)
        take_in(user, (tmp_path / "saved.xlsx").rename(tmp_path / f"{day}.xlsx"))  # a filled one is never replaced
        return screen, [int(row[6]) for row in done]

    inspect(2023, grades * 3)
    screen = user.go("Optimisation")
    user.click(screen.preventive)
    user.type(screen.limit.risk, "12")
    user.click(screen.adopt)
    assert "no saved plan" in user.go("Plans", 1).message.text()
    plan = user.go("Plans", 0)
    user.choose(plan.spending, "By the adopted policy")
    user.type(plan.first_year, "2023")
    user.type(plan.budget, "130 900")
    user.click(plan.save)
    assert user.said == "Saved: Version 1, from FY2023."

    # 109,200 yen for the visit leaves enough to secure the three worst, but not to derust one.
    assert "0 done, 3 funded and 3 deferred" in user.go("Plans", 1).headline.text()
    screen, done = work(date(2023, 10, 2), 2)
    assert done == [4, 8]
    assert "2 done, 1 funded and 3 deferred" in screen.headline.text()
    user.click(screen.close_year)
    assert user.said == "Closed FY2023. Jobs carried forward: 4."
    assert (screen.works.year, screen.works.budget, sum(job.carried for job in screen.works.jobs)) == (2024, 900_000, 4)

    inspect(2024, ["OK", "B", "A", "AA", "OK", "B", "AA", "A", "B", "B", "A", "AA"])
    due = {int(job.asset.number): job.work for job in screen.works.jobs}
    assert (due[4], due[12], due[7]) == ("replacement", "secure-AA", "secure-AA")  # 4 was secured last year
    assert 8 not in due  # and so was 8, which rules out derusting
    plan = user.go("Plans", 0)
    user.type(plan.visits, "2026")
    assert "With nothing pinned" in plan.headline.text()
    user.click(plan.save)
    screen, done = work(date(2025, 2, 3), None)
    assert done == sorted(due)
    user.click(screen.close_year)

    versions = load_plan(database, Selection()).versions
    assert [each.first_year for each in versions] == [2023, 2024, 2024, 2025]
    [spent] = versions[-1].closed.tubes
    assert (spent.unfinished, spent.cost) == (0, spent.planned.cost)
    assert [year.visits for year in versions[-1].years] == [0, 1, 1, 1, 1]
    user.choose(user.go("Plans", 0).version, "Version 1")
    assert plan.headline.text().startswith("From FY2023 to FY2027")


def test_a_budget_is_shared_simulated_and_adopted(start, load, database):
    load(rounds([2020], {"Slow": 0.5, "Fast": 2}, 40))
    user = start(database)
    screen = user.go("Optimisation", 4)
    assert screen.headline.text().startswith("The budget is what present practice costs, rounded up.")
    user.type(screen.budget, "1")
    assert screen.headline.text().startswith("No plan fits")
    screen.charts.chart.limit_moved.emit(1300.2)
    user.wait()
    assert screen.headline.text().startswith("Within 1,300,000 yen")
    user.click(screen.simulate)
    assert screen.charts.current.title == "From today's condition"
    user.click(screen.adopt)
    assert user.said == "Policies were adopted for 2 tubes."

    simulation = user.go("Simulation")
    user.choose(simulation.panel.mode, "A reserve")
    user.click(simulation.run)
    assert "allocation periods" in simulation.headline.text()
    simulation.charts.tabs.setCurrentIndex(len(simulation.charts.items) - 1)
    assert len(simulation.tables.current.rows) == 5


def test_a_high_discount_rate_drops_a_preventive_repair(start, database):
    user = start(database)
    screen = user.go("Optimisation", 3)
    user.type(screen.prices.repairs[0], "3500")
    assert screen.result.discounted.repairs == ("derust-B", "derust-A")
    user.type(screen.options.fields["search.discount_rate"], "50")
    assert screen.result.discounted.repairs == ("derust-A",)
    assert screen.result.discounted.cost > screen.result.average.cost


def test_the_window_spends_by_benefit_unless_told_and_a_click_forbids_a_job(start, load, database):
    load(rounds([2025], {"Slow": 0.5, "Fast": 2}, 40))
    user = start(database)
    user.click(user.go("Grouping").adopt)
    screen = user.go("Simulation")
    for key, text in (("years", "4"), ("paths", "20")):
        user.type(screen.panel.fields[f"simulation.{key}"], text)
    user.click(screen.run)
    by_policy = screen.result.yardsticks.by_policy.worst_found
    assert f"the adopted policies would find {by_policy:.1%}" in screen.headline.text()
    screen.charts.tabs.setCurrentIndex(1)
    assert screen.charts.current.title == screen.tables.current.title == "Curve from today"
    assert count_near(pixels(screen.charts.chart), colours.ACCENT) > 200
    user.choose(screen.panel.spending, "By the adopted policy")
    user.click(screen.run)
    assert screen.result.runs[0].group.worst_found == by_policy

    user.click(user.go("Plans", 0).save)
    screen = user.go("Plans", 1)
    row, job = next(each for each in enumerate(screen.works.shown) if each[1].state == "funded")
    assert "million yen" in screen.tables.current.rows[row][-1]
    screen.tables.picked.emit(row)
    user.click(screen.pin)
    assert [each.asset.id for each in screen.works.jobs if each.state == "forbidden"] == [job.asset.id]
    assert "forced or forbidden" in screen.headline.text()
