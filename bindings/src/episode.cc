// SPDX-License-Identifier: GPL-2.0-only

#include "episode.h"

#include "../../model/internal/mmimo-check.h"

#include "ns3/double.h"
#include "ns3/mmimo-units.h"
#include "ns3/simulator.h"

namespace ns3::mmimo::python
{
namespace
{

/// How far below the hardware's most the lowest action puts the radiated power.
constexpr double POWER_RANGE_DB = 30;

struct Feature
{
    const char* name;
    double value;
    double scaled;
};

/// For a value with a natural limit.
Feature
Share(const char* name, double value, double whole)
{
    return {name, value, value > 0 ? (value < whole ? value / whole : 1) : 0};
}

/// For one without: it is scaled to a half at a typical value, and to 1 at infinity.
Feature
Saturate(const char* name, double value, double half)
{
    return {name, value, value > 0 ? 1 / (1 + half / value) : 0};
}

double
GetMostTxW(const PowerProfile& power)
{
    return power.MaxTxW(power.maxAntennas, HUGE_VAL);
}

double
GetPeakW(const PowerProfile& power)
{
    return power.ConsumedW(power.maxAntennas, GetMostTxW(power));
}

auto
Describe(const CellView& cell, const Episode::Scales& scales)
{
    const TrafficView& down = cell.downlink;
    const TrafficView& up = cell.uplink;
    return std::array{
        Share("on", cell.status == CellStatus::ON ? 1 : 0, 1),
        Share("starting", cell.status == CellStatus::STARTING ? 1 : 0, 1),
        Share("users", cell.users, scales.users),
        Share("load", std::max(down.load, up.load), 1),
        Saturate("offered_bps", down.offeredBps + up.offeredBps, scales.bandwidthHz),
        Saturate("served_bps", down.servedBps + up.servedBps, scales.bandwidthHz),
        Saturate("queued_bits",
                 down.queuedBits + up.queuedBits,
                 scales.bandwidthHz * scales.delayTargetS),
        Saturate("wait_s", std::max(down.waitS, up.waitS), scales.delayTargetS),
        Saturate("delay_s", std::max(down.meanDelayS, up.meanDelayS), scales.delayTargetS),
        Share("antennas", cell.meanAntennas, cell.power.maxAntennas),
        Share("tx_power_w", cell.meanTxW, GetMostTxW(cell.power)),
        Share("power_w", cell.meanPowerW, GetPeakW(cell.power)),
        Share("supply_w", cell.supplyW, GetPeakW(cell.power)),
        Share("stored_j", cell.storedJ, scales.batteryJ),
    };
}

} // namespace

std::vector<std::string>
Episode::GetFeatureNames()
{
    std::vector<std::string> names;
    for (const Feature& feature : Describe({}, {}))
    {
        names.emplace_back(feature.name);
    }
    return names;
}

void
Episode::Begin(const Scenario& scenario, const NetworkOptions& options, const Time& step)
{
    m_study = &scenario;
    m_scales = {static_cast<double>(scenario.GetUsers().GetN()),
                Default<DoubleValue>("ChannelModel::BandwidthHz"),
                Default<TimeValue>("LoadAllocator::DelayTarget").GetSeconds(),
                std::isnan(options.batteryJ) ? 0 : options.batteryJ};
    m_period = scenario.RoundUp(step);
    m_due = scenario.RoundUp(options.scenario.warmup);
    m_end = scenario.RoundUp(options.duration);
    m_longestSlice = scenario.RoundUp(std::max(scenario.GetSettings().delayTarget, TimeStep(1)));
    m_userPackets.resize(scenario.GetUsers().GetN());
    for (uint32_t i = 0; i < m_userPackets.size(); ++i)
    {
        const Ptr<UserNetDevice> user = scenario.GetUser(i);
        m_uncovered += user->IsCovered() ? 0 : 1;
        user->TraceConnectWithoutContext("Coverage", MakeCallback(&Episode::OnCoverage, this));
    }
}

void
Episode::Delegate(const Ptr<Controller>& rule)
{
    m_rule = rule;
}

void
Episode::OnCoverage(const CoverageReport& report)
{
    AddUncoveredTime();
    m_uncovered += report.covered ? -1 : 1;
}

void
Episode::AddUncoveredTime()
{
    const Time now = Simulator::Now();
    m_uncoveredS += m_uncovered * (now - std::exchange(m_addedAt, now)).GetSeconds();
}

void
Episode::BeginSlice()
{
    const int64_t left = (m_due - Simulator::Now()).GetTimeStep();
    const int64_t slices = (left - 1) / m_longestSlice.GetTimeStep() + 1;
    if (slices > 1) // Observe ends the last
    {
        Simulator::Schedule(TimeStep(static_cast<uint64_t>(left / slices)), [this] {
            EndSlice();
            BeginSlice();
        });
    }
}

void
Episode::EndSlice()
{
    const Time now = Simulator::Now();
    const double sliceS = (now - std::exchange(m_sliceStart, now)).GetSeconds();
    const auto earlier = std::exchange(m_userPackets, m_study->CountPacketsByUser());
    for (size_t user = 0; user < m_userPackets.size(); ++user)
    {
        PacketCounts slice = m_userPackets[user];
        slice.inTime -= earlier.at(user).inTime;
        slice.late -= earlier.at(user).late;
        m_lateS += slice.late + slice.overdue > 0 ? slice.GetLateShare() * sliceS : 0;
    }
}

bool
Episode::IsDue() const
{
    return Simulator::Now() >= m_due;
}

void
Episode::Observe(const NetworkView& view)
{
    const size_t cells = view.cells.size();
    double powerW = 0;
    double peakW = 0;
    m_step.observation.clear();
    for (size_t cell = 0; cell < cells; ++cell)
    {
        const auto features = Describe(view.cells[cell], m_scales);
        m_step.cells.resize(features.size() * cells);
        for (size_t i = 0; i < features.size(); ++i)
        {
            m_step.cells[i * cells + cell] = features.at(i).value;
            m_step.observation.push_back(static_cast<float>(features.at(i).scaled));
        }
        powerW += view.cells[cell].meanPowerW;
        peakW += GetPeakW(view.cells[cell].power);
    }
    m_step.timeS = view.time.GetSeconds();
    m_step.periodS = view.period.GetSeconds();
    m_step.energyJ = powerW * m_step.periodS;
    m_step.powerShare = powerW / peakW;

    // A packet that is stuck counts in every step, as TCP sends no others while it waits.
    const PacketCounts before = std::exchange(m_packets, m_study->CountPackets());
    m_step.packetsInTime = m_packets.inTime - before.inTime;
    m_step.packetsLate = m_packets.late - before.late + m_packets.overdue;
    EndSlice();
    AddUncoveredTime();
    const double perS = view.period.IsZero() ? 0 : 1 / m_step.periodS;
    m_step.lateUsers = std::exchange(m_lateS, 0) * perS;
    m_step.uncoveredUsers = std::exchange(m_uncoveredS, 0) * perS;
    m_step.last = view.time >= m_end;

    m_action.resize(ACTIONS * cells);
    m_due = std::min(view.time + m_period, m_end);
    BeginSlice();
    m_waiting = true;
    Simulator::Stop();
}

void
Episode::Act(const double* action, size_t size)
{
    if (size != m_action.size())
    {
        Refuse("The action has ", size, " numbers, but must have ", m_action.size());
    }
    for (size_t i = 0; i < size; ++i)
    {
        if (!(std::abs(action[i]) <= 1))
        {
            Refuse("action[", i, "] is ", action[i], ", but must be from -1 to 1");
        }
    }
    m_action.assign(action, action + size);
    m_waiting = false;
}

void
Episode::Decide(const NetworkView& view, Orders& orders)
{
    if (m_rule)
    {
        m_rule->Initialize();
        // In a run it never sees the empty view before the first interval.
        if (!view.period.IsZero())
        {
            m_rule->Decide(view, orders);
        }
        return;
    }
    for (size_t cell = 0; cell < view.cells.size(); ++cell)
    {
        const double* const action = &m_action.at(ACTIONS * cell);
        const PowerProfile& power = view.cells[cell].power;
        const double added = (action[1] + 1) / 2 * (power.maxAntennas - power.minAntennas);
        CellOrders& order = orders.cells[cell];
        order.on = action[0] >= 0;
        order.maxAntennas = power.minAntennas + static_cast<uint32_t>(std::lround(added));
        order.maxTxW = GetMostTxW(power) * DbToRatio((action[2] - 1) / 2 * POWER_RANGE_DB);
    }
}

} // namespace ns3::mmimo::python
