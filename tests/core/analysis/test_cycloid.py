import numpy as np
import pytest
from scipy.optimize import least_squares

from flexgait.analysis.cycloid import CYCLOID_COLUMNS, fit_cycloids
from flexgait.errors import LogError
from flexgait.table import Table

TIME = np.arange(0.0, 3.0, 0.001)
CONTACTS = np.arange(0.1, 3.0, 0.5)


def rolling(radius=0.11, arm=0.02, heading=0.0):
    """Two steps a second, with a sideways sway."""
    theta = 4 * np.pi * TIME + 1.0
    ground = (radius * theta - arm * np.sin(theta) + 0.05j * np.cos(theta / 2)) * np.exp(1j * heading)
    columns = {"com.x": ground.real + 5, "com.y": ground.imag, "com.z": 0.95 + arm * np.cos(theta)}
    return Table.from_columns({"time": TIME, **columns})


@pytest.mark.parametrize(
    ("radius", "arm", "heading"), [(0.11, 0.02, 0), (0.024, 0.002, 2.5), (0.05, 0.03, -1)]
)
def test_a_rolling_wheel_gives_back_its_parameters(radius, arm, heading):
    steps = fit_cycloids(rolling(radius, arm, heading), CONTACTS)
    assert [step.start_s for step in steps] == pytest.approx(CONTACTS[:-1])
    for step in steps:
        found = (step.wheel_radius_m, step.arm_m, step.hub_height_m, step.angular_speed_rad_s)
        assert found == pytest.approx((radius, arm, 0.95, 4 * np.pi), rel=1e-3)
        assert step.residual_m < 1e-5
        assert step.flat_residual_m == pytest.approx(2 * arm / np.pi, rel=0.05)
        assert step.fitted_height_m == pytest.approx(step.height_m, abs=1e-5)


def test_the_fit_is_the_optimum_of_the_papers_problem():
    table = rolling()
    table["com.z"][:] += 0.004 * np.sin(29 * TIME)
    step = fit_cycloids(table, CONTACTS)[1]

    def errors(unknowns):
        (radius, arm, hub, shift), theta = unknowns[:4], unknowns[4:]
        forward, height = shift + radius * theta - arm * np.sin(theta), hub + arm * np.cos(theta)
        return np.concatenate([forward - step.forward_m, height - step.height_m])

    theta = 1.0 + 0.4 * np.pi + np.linspace(0, 2 * np.pi, len(step.forward_m))
    best = least_squares(errors, [0.11, 0.02, 0.95, -0.11 * theta[0], *theta])
    assert (step.wheel_radius_m, step.arm_m, step.hub_height_m) == pytest.approx(best.x[:3], abs=2e-5)
    assert step.residual_m == pytest.approx(np.hypot(*best.fun.reshape(2, -1)).mean(), rel=0.01)


def test_a_result_is_carried_from_the_stance_foot_to_the_world():
    world = rolling(heading=0.7)
    stance = np.floor(2 * TIME - 0.3)
    origin, yaw = 5 + 0.69 * stance * np.exp(0.7j), 0.7 + 0.1 * (-1) ** stance
    local = (world["com.x"] + 1j * world["com.y"] - origin) * np.exp(-1j * yaw)
    columns = [TIME, local.real, local.imag, world["com.z"], origin.real, origin.imag, 0 * TIME + 2, yaw]
    steps = fit_cycloids(Table(CYCLOID_COLUMNS, np.column_stack(columns)), CONTACTS)
    assert [(step.arm_m, step.hub_height_m) for step in steps] == [pytest.approx((0.02, 0.95), rel=1e-3)] * 5


def test_holes_standing_and_contacts_outside_the_table_give_no_fit():
    table = rolling()
    table["com.x"][700:900] = np.nan
    steps = fit_cycloids(table, [-5.0, *CONTACTS, np.nan, 99.0])
    assert [step.start_s for step in steps] == pytest.approx([0.1, 1.1, 1.6, 2.1])
    assert fit_cycloids(rolling(radius=0.0, arm=0.0).rows(slice(0, 0)), CONTACTS) == []
    table.values[:, 1:] = 1.0
    assert fit_cycloids(table, CONTACTS) == fit_cycloids(table, []) == []
    table["time"][2000] = 0.0
    with pytest.raises(LogError, match="backwards"):
        fit_cycloids(table, CONTACTS)
