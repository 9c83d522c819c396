"""The application: every feature's routes and pages, and the services that they use."""

import shutil
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial

from fastapi import FastAPI
from starlette.types import ASGIApp

from flexgait_server.accounts import pages as accounts_pages
from flexgait_server.accounts.routes.sign_in import router as sign_in_router
from flexgait_server.accounts.routes.tokens import router as token_router
from flexgait_server.accounts.routes.users import router as user_router
from flexgait_server.actions.attempts import Attempts
from flexgait_server.actions.middleware import Once
from flexgait_server.actions.routes import router as action_router
from flexgait_server.api import problems
from flexgait_server.audit import pages as audit_pages
from flexgait_server.audit.routes import router as audit_router
from flexgait_server.audit.viewings import Viewings
from flexgait_server.auth.guard import MAX_BODY_BYTES, Guard
from flexgait_server.auth.rates import SignInThrottle
from flexgait_server.clinic import pages as clinic_pages
from flexgait_server.clinic.erasure import finish_erasures
from flexgait_server.clinic.routes import router as clinic_router
from flexgait_server.design.routes import router as design_router
from flexgait_server.design.service import SUGGESTION, propose_suggestion
from flexgait_server.gaits import pages as gaits_pages
from flexgait_server.gaits.routes import router as gait_router
from flexgait_server.gaits.service import PLANNING, take_plan
from flexgait_server.gaits.tables import GaitRow
from flexgait_server.kit.settings import Settings
from flexgait_server.kit.tasks import Tasks
from flexgait_server.kit.version import version
from flexgait_server.mending.routes import router as mending_router
from flexgait_server.motions import pages as motions_pages
from flexgait_server.motions.routes import router as motion_router
from flexgait_server.patients import pages as patients_pages
from flexgait_server.patients.routes import router as patient_router
from flexgait_server.patients.tables import PatientRow
from flexgait_server.plans import pages as plans_pages
from flexgait_server.plans.routes import router as plan_router
from flexgait_server.proposals.checks import RECHECK, VERDICTS, Checks
from flexgait_server.proposals.readback import CORE_REPORTS, ReadBack
from flexgait_server.proposals.routes import router as proposal_router
from flexgait_server.proposals.service import REHEARSAL, Proposals
from flexgait_server.proposals.sweep import lapse_all, sweep
from flexgait_server.proposals.transitions import Transitions
from flexgait_server.reanalysis import pages as reanalysis_pages
from flexgait_server.reanalysis.routes import router as reanalysis_router
from flexgait_server.record import pages as record_pages
from flexgait_server.record.routes.notes import router as note_router
from flexgait_server.record.routes.observations import router as observation_router
from flexgait_server.record.routes.scores import router as score_router
from flexgait_server.reports.routes import router as report_router
from flexgait_server.review import pages as review_pages
from flexgait_server.review.routes.analyses import router as analysis_router
from flexgait_server.review.routes.exports import router as export_router
from flexgait_server.review.routes.samples import router as sample_router
from flexgait_server.robots import pages as robots_pages
from flexgait_server.robots.examination import examine_stored
from flexgait_server.robots.routes import link_router
from flexgait_server.robots.routes import router as robot_router
from flexgait_server.robots.search import SEARCH, take_tuning
from flexgait_server.safety import pages as safety_pages
from flexgait_server.safety.routes import router as safety_router
from flexgait_server.sessions import pages as sessions_pages
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.ledger import Listeners
from flexgait_server.sessions.routes import router as session_router
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.simulator import pages as simulator_pages
from flexgait_server.simulator.routes import fit_router
from flexgait_server.simulator.routes import router as simulator_router
from flexgait_server.site.health import router as health_router
from flexgait_server.site.install import install_assets, install_pages
from flexgait_server.site.page import Site
from flexgait_server.site.reference import router as reference_router
from flexgait_server.site.render import error_page
from flexgait_server.start.routes import router as start_router
from flexgait_server.start.service import resume_on_robot
from flexgait_server.steps.marks import marks_of
from flexgait_server.steps.routes import router as step_router
from flexgait_server.steps.service import FINDINGS, store_findings
from flexgait_server.store.database import Store
from flexgait_server.tuning import pages as tuning_pages
from flexgait_server.tuning.routes import router as tuning_router
from flexgait_server.tuning.tables import ProposalRow
from flexgait_server.uploads import pages as uploads_pages
from flexgait_server.uploads.routes.corrections import router as correction_router
from flexgait_server.uploads.routes.logs import router as upload_router
from flexgait_server.uploads.staging import sweep_uploads
from flexgait_server.visits import pages as visits_pages
from flexgait_server.visits.routes import router as visit_router
from flexgait_server.vitals import pages as vitals_pages
from flexgait_server.vitals.routes import router as vitals_router
from flexgait_server.workers.core_check import CoreCheck
from flexgait_server.workers.jobs import Jobs, Taker
from flexgait_server.workers.routes import router as job_router

ROUTERS = [
    sign_in_router,
    action_router,
    patient_router,
    start_router,
    plan_router,
    upload_router,
    correction_router,
    session_router,
    safety_router,
    motion_router,
    simulator_router,
    fit_router,
    step_router,
    note_router,
    observation_router,
    score_router,
    vitals_router,
    mending_router,
    sample_router,
    analysis_router,
    export_router,
    reanalysis_router,
    clinic_router,
    visit_router,
    report_router,
    tuning_router,
    proposal_router,
    design_router,
    gait_router,
    robot_router,
    link_router,
    job_router,
    user_router,
    token_router,
    audit_router,
    health_router,
    reference_router,
]
PAGES = [
    *accounts_pages.PAGES,
    *audit_pages.PAGES,
    *patients_pages.PAGES,
    *sessions_pages.PAGES,
    *record_pages.PAGES,
    *robots_pages.PAGES,
    *gaits_pages.PAGES,
    *simulator_pages.PAGES,
    *review_pages.PAGES,
    *reanalysis_pages.PAGES,
    *tuning_pages.PAGES,
    *clinic_pages.PAGES,
    *visits_pages.PAGES,
]
PANELS = [
    *sessions_pages.PANELS,
    *safety_pages.PANELS,
    *motions_pages.PANELS,
    *vitals_pages.PANELS,
    *plans_pages.PANELS,
    *record_pages.PANELS,
    *robots_pages.PANELS,
    *tuning_pages.PANELS,
    *simulator_pages.PANELS,
    *uploads_pages.PANELS,
    *visits_pages.PANELS,
]
PATIENT_OF = {
    "patient_id": PatientRow.id,
    "session_id": SessionRow.patient_id,
    "gait_id": GaitRow.patient_id,
    "proposal_id": ProposalRow.patient_id,
}
"""A read of a path with one of these parameters is audited, as a look at that patient."""


@asynccontextmanager
async def _serve(app: FastAPI) -> AsyncIterator[None]:
    """Build the services, recover from the last run, and serve. Afterwards, end every session and job."""
    state = app.state  # where routes find each service: see `api.deps.provided`
    settings: Settings = state.settings
    store: Store = state.store
    shutil.rmtree(settings.scratch, ignore_errors=True)
    for folder in (settings.scratch, settings.sessions):
        folder.mkdir(exist_ok=True)

    state.viewings = Viewings(store, PATIENT_OF)
    state.attempts = Attempts(store)
    state.marks_of = marks_of
    state.throttle = SignInThrottle()
    state.core_check = core_check = CoreCheck()
    state.chores = chores = Tasks()
    state.hub = hub = Hub()
    state.jobs = jobs = Jobs(store)
    state.sessions = sessions = Supervisor(settings, store, hub)
    transitions = Transitions(settings, hub, jobs)
    state.proposals = proposals = Proposals(settings, transitions, jobs, sessions)
    checks = Checks(transitions, jobs)
    state.recheck_patient, state.recheck_wearers = checks.request, checks.request_for_wearers

    listeners: Listeners = {
        store_findings: FINDINGS,
        ReadBack(transitions, checks).hear: CORE_REPORTS,
        checks.hear_verdict: VERDICTS,
    }
    takers: dict[str, Taker] = {
        REHEARSAL: proposals.take_verdict,
        RECHECK: checks.take_recheck,
        SUGGESTION: partial(propose_suggestion, proposals),
        PLANNING: take_plan,
        SEARCH: take_tuning,
    }
    async with AsyncExitStack() as stack:
        stack.callback(core_check.close)
        for service in (jobs, sessions, chores):  # closed in reverse
            stack.push_async_callback(service.close)
        if settings.warm_up:
            core_check.start_loading()
        await examine_stored(store, again=False)
        await sessions.open(listeners, resume_on_robot)
        await jobs.open(takers)
        await store.run(finish_erasures, settings)
        await store.run(lapse_all, transitions)
        chores.start(sweep(store, transitions, checks))
        chores.start(examine_stored(store, again=True))
        chores.start(sweep_uploads(settings))
        yield


class _Guarded(FastAPI):
    def build_middleware_stack(self) -> ASGIApp:
        """The guard goes outside FastAPI's own layers, so that their replies pass through it too."""
        return Guard(super().build_middleware_stack(), self.state.settings)


def create_app(settings: Settings, store: Store) -> FastAPI:
    """The application over an open store. The caller holds the data directory (`serving.claim`)."""
    app = _Guarded(
        title="Flexgait",
        summary="Sessions, patients and tunings of a flexible exoskeleton. Values are in SI units.",
        version=version(),
        lifespan=_serve,
        openapi_url=None,  # site/reference.py serves it, and its page, from this server alone
        responses={"4XX": {"model": problems.Problem, "description": "Refused"}},
        generate_unique_id_function=lambda route: route.name,
        max_body_size=MAX_BODY_BYTES,
        telemetry={"tracing": False, "metrics": False, "logs": False},  # it would carry what requests hold
    )
    app.state.settings, app.state.store = settings, store
    problems.install(app, error_page)
    app.add_middleware(Once)
    install_assets(app)
    for router in ROUTERS:
        app.include_router(router)
    install_pages(app, Site(PAGES, PANELS))
    return app
