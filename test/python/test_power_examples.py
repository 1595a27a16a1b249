# SPDX-License-Identifier: GPL-2.0-only
"""mmimo-solar, mmimo-daily-load and the supply flags of mmimo-network, with their pages."""

import json
from pathlib import Path

import pandas as pd
import pytest
from commands import BIN, assert_refused, run

from plots.pages import daily_load, solar

RESULTS = Path("results")
NETWORK = [BIN / "mmimo-network", "--fading=statistical", "--traffic=full", "--interval=10ms"]


def summary():
    return json.loads((RESULTS / "summary.json").read_text())


def test_the_solar_day_balances_its_energy_and_keeps_tcp_running():
    run(BIN / "mmimo-solar", "--day=4.8s")
    day, rows = summary(), pd.read_csv(RESULTS / "solar.csv")
    taken_j = day["battery_start_j"] + day["harvested_j"] - day["battery_end_j"]
    assert taken_j == pytest.approx(day["energy_j"], rel=1e-6)
    assert len(rows) == 96
    assert rows["goodput_bps"].min() > 1e6
    assert 790 < rows["battery_wh"].max() <= 800
    assert (rows["antennas"].min(), rows["antennas"].max()) == (10, 45)
    (charge,) = solar.draw(RESULTS).axes[1].lines
    assert list(charge.get_ydata()) == list(rows["battery_wh"])


def test_a_flat_battery_waits_for_the_sun():
    run(BIN / "mmimo-solar", "--day=4.8s", "--startCharge=0")
    rows = pd.read_csv(RESULTS / "solar.csv")
    assert (rows.loc[rows["hour"] <= 6, "outage_share"] == 1).all()
    assert (rows.loc[rows["hour"] > 8, "outage_share"] == 0).all()
    assert rows["goodput_bps"].iloc[-1] > 1e6
    assert rows["battery_wh"].min() == 0
    assert "Outage" in solar.draw(RESULTS).axes[3].get_legend_handles_labels()[1][0]


@pytest.mark.parametrize("peak", [30, 300])
def test_the_joint_policy_uses_no_more_than_either_single_one(peak):
    run(BIN / "mmimo-daily-load", "--hour=200ms", f"--peakMbps={peak}")
    days = [summary()[name] for name in ("always_on", "sleep_only", "muting_only", "both")]
    always, sleep, muting, both = (day["day_kwh"] for day in days)
    assert both <= min(sleep, muting)
    assert max(sleep, muting) < always
    assert always >= 24 * 145 * 6 / 1000  # the idle station of TR 38.864, at 6 W a unit
    for day in days:
        assert day["packets_offered"] == days[0]["packets_offered"]
        assert day["packets_delivered"] > 0.98 * day["packets_offered"]
        assert day["late_share"] < 0.01
    assert (
        f"Both: {both:.1f} kWh" in daily_load.draw(RESULTS).axes[1].get_legend_handles_labels()[1]
    )


@pytest.mark.parametrize(("flags", "antennas"), [([], 64), (["--baselineAntennas=8"], 8)])
def test_the_days_baseline_micro_sleeps_and_follows_the_released_rows(flags, antennas):
    run(BIN / "mmimo-daily-load", "--hour=50ms", "--peakMbps=30", *flags)
    table = pd.read_csv(RESULTS / "daily-load.csv")
    policies = ["always_on", "sleep_only", "muting_only", "both", "micro_sleep"]
    assert list(table["policy"]) == [policy for policy in policies for _ in range(24)]
    rows = table[table["policy"] == "micro_sleep"]
    assert set(rows["awake_antennas"].dropna()) == {antennas}
    assert rows["sleep_share"].mean() > 0.8
    # TR 38.864 at 6 W a unit: 55 units asleep; awake, 90 more for all antennas and 135 for power.
    awake = (1 - rows["sleep_share"]) * antennas / 64
    assert (rows["mean_power_w"] >= 6 * (55 + 90 * awake) - 1e-6).all()
    assert (rows["mean_power_w"] <= 6 * (55 + (90 + 0.8 * 135) * awake) + 1e-6).all()
    assert summary()["micro_sleep"]["packets_offered"] == summary()["both"]["packets_offered"]


def test_a_day_without_micro_sleep_has_no_baseline():
    command = [BIN / "mmimo-daily-load", "--hour=10ms"]
    assert "no baseline" in run(*command, "--ns3::mmimo::PowerModel::MicroSleep=false").stderr
    assert "micro_sleep" not in summary()
    assert_refused([*command, "--baselineAntennas=65"], "--baselineAntennas", "MaxAntennas")


def test_a_schedule_from_a_spreadsheet_gives_the_same_run():
    Path("clean.csv").write_text("time_s,power_w\n0,100\n0.5,60.5\n1,5\n")
    Path("excel.csv").write_text(
        "Site;\r\nTime_s;Power_W\r\n0;100\r\n0,5;60,5\r\n;\r\n1;5", "utf-16"
    )
    for name in ("clean", "excel"):
        run(*NETWORK, f"--supply={name}.csv", f"--output={name}")
    assert Path("clean/allocations.csv").read_text() == Path("excel/allocations.csv").read_text()
    assert list(pd.read_csv("clean/allocations.csv")["supply_w"].unique()) == [100, 60.5, 5]

    Path("bad.csv").write_text("time_s,power_w\n0,100\n2,60\n1,80\n")
    assert_refused([*NETWORK, "--supply=bad.csv"], "bad.csv", "line 4", "time goes back")


@pytest.mark.parametrize("energy_j", [0, 1])
def test_a_tiny_battery_is_an_outage(energy_j):
    run(*NETWORK, f"--batteryJ={energy_j}")
    rows = pd.read_csv(RESULTS / "allocations.csv")
    assert rows["state"].iloc[-1] == "outage"
    assert rows["energy_j"].min() == 0
    assert 0.8 * energy_j <= rows["energy_j"].sum() <= energy_j


def test_the_command_line_wins_over_a_preset():
    static = "--ns3::mmimo::PowerModel::StaticPowerW=7"
    run(*NETWORK, "--maxAntennas=4", static, "--preset=earth-macro")
    row = pd.read_csv(RESULTS / "allocations.csv").iloc[0]
    assert row["total_power_w"] == pytest.approx(7 + 4 * (55 + 4.7 * 20))


def test_the_supply_flags_settle_what_a_file_leaves_open():
    Path("roof.csv").write_text(
        "date,east,west\n01/02/21,1,0.05\n01/03/21,2,0.07\n01/04/21,3,0.52\n"
    )
    command = [*NETWORK, "--supply=roof.csv", "--interval=3600s", "--duration=48h"]
    for flag in ("--supplyColumn=west", "--supplyUnit=kW", "--supplyDateOrder=mdy"):
        assert_refused(command, "roof.csv", flag.split("=")[0])
        command.append(flag)
    note = run(*command, "--supplyStart=2021-01-03T12:00").stderr
    assert list(pd.read_csv(RESULTS / "allocations.csv")["supply_w"]) == [70] * 12 + [100] * 36
    assert "520 W" in note
    assert "--gridPowerDbm" in note


def test_the_solar_day_takes_its_sun_from_a_file():
    Path("dark.csv").write_text("0,0\n")
    attribute = "--ns3::mmimo::ScheduledHarvester::File=dark.csv"
    run(BIN / "mmimo-solar", "--day=1s", attribute)
    assert summary()["harvested_j"] == 0

    Path("june.csv").write_text(
        "time,P (kW)\n2021-06-20 12:00,9\n2021-06-21 00:00,0\n"
        "2021-06-21 12:00,0.1\n2021-06-22 00:00,7\n"
    )
    flags = ["--day=2.4s", "--sun=june.csv", "--sunStart=2021-06-21", "--batteryWh=9000"]
    assert run(BIN / "mmimo-solar", *flags).stderr == ""
    assert list(pd.read_csv(RESULTS / "solar.csv")["sun_w"]) == pytest.approx([0] * 48 + [100] * 48)
    assert summary()["harvested_j"] == pytest.approx(100 * 1.2)
    assert_refused([BIN / "mmimo-solar", *flags, attribute], "File", "--sun")
