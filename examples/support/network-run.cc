// SPDX-License-Identifier: GPL-2.0-only

#include "network-run.h"

#include "coverage-map.h"
#include "figures.h"

#include "ns3/mmimo-energy-helper.h"

namespace ns3::mmimo::example
{
namespace
{

NetworkHelper&
Configured(NetworkFlags& flags, NetworkHelper& helper)
{
    flags.Configure(helper);
    return helper;
}

void
Summarise(const Scenario& scenario, const Roaming& roaming, JsonObject& summary)
{
    const Totals totals = scenario.GetTotals();
    const double durationS = scenario.GetMeasuredS();
    std::vector<JsonObject> users(scenario.GetUsers().GetN());
    for (uint32_t user = 0; user < users.size(); ++user)
    {
        const FileFlow* files = scenario.GetTraffic().GetFiles(user);
        users[user]
            .Add("user", user)
            .Add("cell", scenario.GetUser(user)->GetStation()->GetId())
            .Add("goodput_bps", scenario.GetGoodputBps(user))
            .Add("upt_bps", files != nullptr ? files->GetThroughputBps() : NAN);
    }
    summary.Add("goodput_bps", scenario.GetGoodputBps())
        .Add("mean_delay_s", scenario.GetMeanDelayS())
        .Add("mean_capacity_bps", totals.capacityBps / totals.downlinkIntervals)
        .Add("mean_antennas", totals.antennas / totals.intervals)
        .Add("mean_tx_power_w", totals.txPowerW / totals.downlinkIntervals)
        .Add("energy_j", totals.energyJ)
        .Add("bits_per_joule", scenario.GetGoodputBps() * durationS / totals.energyJ)
        .Add("outage_share", totals.outages / totals.intervals)
        .Add("first_error_rate", totals.firstFailures / totals.firstTransmissions)
        .Add("packets_offered", static_cast<double>(totals.offeredPackets))
        .Add("packets_delivered", static_cast<double>(totals.deliveredPackets))
        .Add("packets_dropped", static_cast<double>(totals.droppedPackets))
        .Add("packets_queued", static_cast<double>(totals.queuedPackets));
    Figures(scenario).AddTo(summary);
    roaming.AddTo(summary);
    summary.Add("users", users);
}

} // namespace

NetworkRun::NetworkRun(NetworkFlags& flags)
    : m_flags(flags),
      m_scenario(flags.GetOptions().scenario, Configured(flags, m_helper))
{
    NetworkOptions& options = flags.GetOptions();
    options.roaming.Follow(m_scenario.GetStations(),
                           m_scenario.GetUsers(),
                           options.scenario.warmup);
    if (!std::isnan(options.batteryJ))
    {
        EnergyHelper().InstallBatteries(m_scenario.GetStations(), options.batteryJ);
    }
    m_scenario.StopAfter(options.duration);
    if (options.traces)
    {
        m_helper.EnableTraces(flags.GetOutput());
    }
    if (options.pcap)
    {
        m_helper.EnablePcapAll(flags.GetOutput() + "/mmimo", true);
    }
}

JsonObject
NetworkRun::Finish()
{
    const NetworkOptions& options = m_flags.GetOptions();
    m_helper.CloseTraces();
    if (options.map)
    {
        WriteMap(m_flags.GetOutput(), options.scenario, m_scenario.GetStations());
    }
    JsonObject summary = m_flags.StartSummary();
    Summarise(m_scenario, options.roaming, summary);
    return summary;
}

} // namespace ns3::mmimo::example
