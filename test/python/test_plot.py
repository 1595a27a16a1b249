# SPDX-License-Identifier: GPL-2.0-only
"""utils/plot, on made-up results whose curves are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import BIN, UTILS, assert_refused, run

from plots.pages import cells, network, rates


def write_run(intervals, cell_count=1):
    """Each cell serves 20 Mbit/s and draws 70 W, with 45 antennas and then with 15."""
    time_s = np.repeat(np.arange(intervals), cell_count) / 1000
    cell = np.tile(np.arange(cell_count), intervals)
    antennas = np.where(time_s < intervals / 2000, 45, 15)
    common = {"time_s": time_s, "cell": cell}
    power = {"supply_w": 100, "pa_power_w": 45, "antenna_power_w": antennas, "static_power_w": 10}
    rest = {"antennas": antennas, "capacity_bps": 70_000_000, "served_bits": 20_000}
    pd.DataFrame(common | power | rest | {"energy_j": "0.07"}).to_csv(
        "allocations.csv", index=False
    )
    pd.DataFrame(common | {"user": cell, "sinr_db": 30 + cell}).to_csv("users.csv", index=False)


def curve(figure, label):
    (found,) = [p for axes in figure.axes for p in axes.patches if p.get_label() == label]
    return found.get_data().values


@pytest.mark.parametrize(("intervals", "cell_count"), [(2, 1), (1003, 1), (700, 9)])
def test_the_network_page_sums_cells_and_averages_time(intervals, cell_count):
    write_run(intervals, cell_count)
    figure = network.draw(Path())
    assert curve(figure, "Capacity") == pytest.approx(70 * cell_count)
    assert curve(figure, "Downlink goodput") == pytest.approx(20 * cell_count)
    assert curve(figure, "Mean drawn") == pytest.approx(70 * cell_count)
    assert curve(figure, "Amplifiers")[[0, -1]] / cell_count == pytest.approx([100, 70])
    assert list(curve(figure, "Mean")[[0, -1]]) == [45, 15]


def test_a_million_rows_give_small_files():
    write_run(1_000_000)
    run(UTILS / "plot", ".")
    for name, start in (("network.png", b"\x89PNG"), ("network.pdf", b"%PDF")):
        content = Path(name).read_bytes()
        assert content.startswith(start)
        assert len(content) < 500_000


def test_one_interval_with_no_user_is_drawn():
    write_run(1)
    Path("users.csv").write_text("time_s,user,sinr_db\n")
    assert run(UTILS / "plot", ".").stderr == ""
    assert Path("network.png").exists()


def test_the_cdf_reaches_each_value_at_its_share():
    Path("layout.csv").write_text(
        "kind,id,cell,x_m,y_m,z_m,bearing_deg\nstation,0,0,0,0,25,0\nuser,0,0,9,9,1,0\n"
    )
    Path("users.csv").write_text("sinr_db\n30\n10\n20\n40\n")
    (line,) = cells.draw(Path()).axes[1].lines
    assert line.get_xydata().tolist() == [[10, 0], [10, 0.25], [20, 0.5], [30, 0.75], [40, 1]]


def test_rates_are_bars_in_order_of_cell_and_user():
    Path("rates.csv").write_text("cell,user,se_bps_hz\n1,0,3\n0,1,2\n0,0,1\n")
    assert [bar.get_height() for bar in rates.draw(Path()).axes[0].patches] == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("notes.txt", "", "nothing to draw"),
        ("rates.csv", "", "rates.csv"),
        ("rates.csv", "cell,user,se_bps_hz\n", "no rows"),
        ("rates.csv", "cell,user\n0,0\n", "se_bps_hz"),
        ("rates.csv", "cell,user,se_bps_hz\n0,0,many\n", "many"),
        ("sweep.json", '{"format": 2}', "format"),
    ],
)
def test_what_cannot_be_drawn_is_refused(name, content, cause):
    Path(name).write_text(content)
    assert_refused([UTILS / "plot", "."], cause)


def test_a_missing_folder_is_refused():
    assert_refused([UTILS / "plot", "absent"], "absent is not a folder")


def test_a_summary_of_another_run_is_not_drawn():
    def goodput():
        (line,) = cells.draw(Path("results")).axes[2].lines
        return line.get_label()

    run(BIN / "mmimo-network", "--users=3", "--rate=2Mbps", "--duration=1s")
    assert goodput().startswith("Application, median 2 ")
    run(BIN / "mmimo-simple")
    assert goodput().startswith("Downlink, with headers, median 20.")
