"""Adopting a request: it becomes the plan, and the model, policies and prices that it rests on become the office's."""

from dataclasses import dataclass, replace

from fms_app.errors import InputError
from fms_app.language import listed, tr
from fms_app.services.budgets.five_year import draft_plan, store_version
from fms_app.services.budgets.plans import Terms, load_plan, plans_sharing
from fms_app.services.budgets.request.basis import Basis
from fms_app.services.budgets.request.request import Request
from fms_app.services.budgets.scenarios import long_run
from fms_app.services.budgets.versions import ClosedYear, Version
from fms_app.services.budgets.work_list import work_list
from fms_app.services.policies.adoption import Adoption, keep_model_and_length, store_policy
from fms_app.services.prices import PriceList, read_prices, store_prices
from fms_app.services.runs import log_run
from fms_app.services.selection import Kind
from fms_app.services.settings.sections.prices import Costs
from fms_app.services.settings.sections.selection import Selection
from fms_app.services.settings.whole import Settings
from fms_app.services.tubes.selected import settings_in_force
from fms_app.store.database import Connection, Database
from fms_app.store.decisions import models


@dataclass(frozen=True)
class AdoptedRequest(Adoption[Request]):
    """The plan's new `version`, whether prices were saved with it, and the other plans that have some of its tubes."""

    version: Version
    prices_saved: bool
    overlaps: list[str]


def adopt_request(database: Database, request: Request) -> AdoptedRequest:
    """Save a version of the tubes' plan with the request's year, sum and jobs. It is all or nothing."""
    basis, setup = request.basis, request.simulation.setup
    if basis.unmeasured:
        message = tr(
            "The length of {tubes} is not known. Import it, or enter it in the Inventory.",
            tubes=listed(basis.unmeasured, 5),
        )
        raise InputError(message)
    asked, pins = setup.asked, {tube.id: tube.pins for tube in setup.tubes if any(tube.pins)}
    how = asked.spending, asked.inflation, asked.lamps, True, asked.years, asked.paths, asked.seed
    draft = draft_plan(basis.plan, Terms(request.year, (request.budget,), pins, *how))
    kept = request.asked.model_copy(update={"last_year": request.last_year})
    draft = draft.for_request(kept)
    draft = replace(draft, version=draft.version.model_copy(update={"closed": _year_left(database, request)}))
    record, fitted = request.record(), basis.model.fitted
    with database.write() as connection:
        run_id = log_run(connection, **vars(replace(record, action="adopt request")))
        if fitted and (named := basis.model.named):
            fit_id = log_run(connection, **vars(fitted.record()))
            models.save(connection, named.name, named.origin, named.definition(), named.fit_details, fit_id)
        prices_saved = _keep_prices(connection, setup.selected.prices, setup.selected.records.kind)
        _keep_models_and_policies(connection, basis, run_id)
        store_version(connection, draft)
        overlaps = plans_sharing(connection, basis.plan)
    plan = replace(basis.plan, versions=[*basis.plan.versions, draft.version], terms=draft.terms)
    result = replace(request, basis=replace(basis, plan=plan))
    return AdoptedRequest(result, run_id, setup.tubes, [], draft.version, prices_saved, overlaps)


def _year_left(database: Database, request: Request) -> ClosedYear | None:
    """The account of an earlier year that the plan still has open, which would otherwise be lost to view."""
    versions, selected = request.basis.plan.versions, request.basis.setup.selected
    if not versions or versions[-1].first_year >= request.year:
        return None
    try:
        return work_list(load_plan(database, selected.records.selection)).account
    except InputError:  # a tube that has been added since has no policy yet
        return None


def _keep_prices(connection: Connection, prices: PriceList, kind: Kind) -> bool:
    stored = read_prices(connection, kind)
    if differ := (prices.costs, prices.repairs) != (stored.costs, stored.repairs):
        own = Settings(selection=Selection(kind=kind.name), costs=Costs(**dict(prices.costs)), repairs=prices.repairs)
        store_prices(connection, settings_in_force(own, stored))
    return differ


def _keep_models_and_policies(connection: Connection, basis: Basis, run_id: int) -> None:
    choice, curves = basis.model, basis.curves
    saved = next((row.id for row in models.load(connection) if choice.named and row.name == choice.named.name), None)
    models.assign(connection, choice.library.kind, choice.chosen_for, saved)
    for tube in basis.setup.tubes:
        if tube.stated and not (tube.adopted and tube.adopted.policy == tube.policy):
            search = curves.search.model_copy(update={"repair_clock": tube.repair_clock})
            store_policy(connection, replace(curves, search=search), tube, long_run(tube), run_id)
        keep_model_and_length(connection, curves, tube, run_id)
