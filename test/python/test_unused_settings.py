# SPDX-License-Identifier: GPL-2.0-only
"""An attribute on the command line takes effect, or the program names it."""

from pathlib import Path

import pytest
from commands import BIN, ROOT, assert_refused, run

GAINS = f"--gains={ROOT}/examples/two-cell-gains.csv"
NETWORK = [BIN / "mmimo-network", "--duration=5ms"]


@pytest.mark.parametrize(
    ("command", "setting"),
    [
        (["mmimo-network"], "ScheduledHarvester::CapacityJ=5"),
        (["mmimo-rates", GAINS], "ChannelModel::Subcarriers=12"),
        (["mmimo-paper"], "BaseStationNetDevice::Streams=2"),
        (["mmimo-paper"], "PowerModel::DeepSleep=true"),
        (["mmimo-solar"], "FixedAllocator::Antennas=20"),
        (["mmimo-daily-load"], "LoadAllocator::AllowSleep=false"),
        (["mmimo-daily-load"], "BaseStationNetDevice::Allocator=ns3::mmimo::FixedAllocator"),
        (["mmimo-daily-load"], "BatterySupply::Policy=rolling"),
        (["mmimo-simple"], "DualAllocator::MaxIterations=9"),
        (["mmimo-simple"], "BatterySupply::Policy=rolling"),
        (["mmimo-custom-allocator"], "DualAllocator::Rounding=floor"),
    ],
)
def test_what_a_program_has_no_use_for_is_refused_before_the_work(command, setting):
    words = [BIN / command[0], *command[1:], f"--ns3::mmimo::{setting}"]
    assert_refused(words, setting.split("=")[0], "no effect")
    assert not list(Path().glob("results/*"))


@pytest.mark.parametrize(
    ("setting", "switch"),
    [
        ("--ns3::mmimo::LoadAllocator::MarginDb=3", "--allocator=load"),
        ("--ns3::mmimo::PowerModel::DeepSleep=true", "--allocator=load"),
        ("--ns3::mmimo::BaseStationNetDevice::MaxTransmissions=2", "--link=nr"),
        ("--ns3::TcpSocket::DelAckCount=1", "--traffic=tcp"),
        ("--supplyUnit=kW", "--supply=supply.csv"),
        ("--supplyUnit=kW", "--supply=supply.csv --batteryJ=100"),
    ],
)
def test_what_another_flag_switches_off_is_noted_so_that_it_can_be_swept(setting, switch):
    Path("supply.csv").write_text("0,0.05\n")
    assert f"{setting.split('=')[0]} had no effect" in run(*NETWORK, setting).stderr
    assert "effect" not in run(*NETWORK, setting, *switch.split()).stderr


@pytest.mark.parametrize(
    "command",
    [
        ["mmimo-network", "--duration=5ms"],
        ["mmimo-paper", "--realizations=2"],
        ["mmimo-solar", "--day=1s"],
        ["mmimo-daily-load", "--hour=10ms"],
        ["mmimo-simple"],
        ["mmimo-custom-allocator"],
    ],
)
def test_an_attribute_that_is_used_changes_the_result_in_silence(command):
    def results(*flags):
        done = run(BIN / command[0], *command[1:], *flags)
        assert done.stderr == ""
        return [done.stdout, *(file.read_text() for file in sorted(Path().glob("results/*.csv")))]

    assert results() != results("--ns3::mmimo::MacroPathLoss::LossAt1KmDb=150")


def test_a_sleep_state_that_a_preset_switches_on_counts():
    flags = [*NETWORK, "--allocator=load", "--ns3::mmimo::PowerModel::DeepSleepPowerW=1"]
    assert "DeepSleep is false" in run(*flags).stderr
    assert run(*flags, "--preset=tr38864-set1-cat1").stderr == ""
