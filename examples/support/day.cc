// SPDX-License-Identifier: GPL-2.0-only

#include "day.h"

#include "ns3/simulator.h"

#include <iomanip>
#include <iostream>

namespace ns3::mmimo::example
{

void
DayTally::PrintPackets() const
{
    if (delivered > 0 && offered > 0)
    {
        std::cout << std::setw(16) << 1e3 * delayS / delivered << std::setw(9)
                  << 100 * late / delivered << std::setw(14) << 100 * delivered / offered;
    }
}

JsonObject&
DayTally::AddPackets(JsonObject& summary) const
{
    return summary.Add("mean_delay_s", delayS / delivered)
        .Add("late_share", late / delivered)
        .Add("packets_offered", offered)
        .Add("packets_delivered", delivered);
}

DayMeter::DayMeter(Scenario& scenario)
    : m_scenario(scenario)
{
    for (uint32_t cell = 0; cell < scenario.GetStations().GetN(); ++cell)
    {
        scenario.GetStation(cell)->TraceConnectWithoutContext(
            "Interval",
            MakeCallback(&DayMeter::OnInterval, this));
    }
    for (uint32_t user = 0; user < scenario.GetUsers().GetN(); ++user)
    {
        scenario.GetUser(user)->TraceConnectWithoutContext("MacRx",
                                                           MakeCallback(&DayMeter::OnPacket, this));
    }
}

void
DayMeter::Offer(const Time& delay, uint32_t user, uint32_t packets)
{
    Simulator::Schedule(delay, &DayMeter::Send, this, user, packets);
}

DayTally
DayMeter::MeasureHour(const Time& duration)
{
    m_measuring = true;
    m_hour = {};
    const Time start = Simulator::Now();
    m_scenario.Run(duration);
    Count(&DayTally::spanS, (Simulator::Now() - start).GetSeconds());
    m_measuring = false;
    return m_hour;
}

void
DayMeter::Count(double DayTally::*sum, double value)
{
    if (m_measuring)
    {
        m_hour.*sum += value;
        m_whole.*sum += value;
    }
}

void
DayMeter::Send(uint32_t user, uint32_t packets)
{
    constexpr uint16_t EXPERIMENTAL_ETHERTYPE = 0x88B5;
    const Ptr<NetDevice> device = m_scenario.GetUser(user);
    for (uint32_t i = 0; i < packets; ++i)
    {
        const auto packet = Create<Packet>(PACKET_BYTES);
        DelayJitterEstimation::PrepareTx(packet);
        device->GetChannel()->GetDevice(0)->Send(packet,
                                                 device->GetAddress(),
                                                 EXPERIMENTAL_ETHERTYPE);
    }
    Count(&DayTally::offered, packets);
}

void
DayMeter::OnPacket(Ptr<const Packet> packet)
{
    m_delay.RecordRx(packet);
    Count(&DayTally::delivered, 1);
    Count(&DayTally::late, m_delay.GetLastDelay() > m_target ? 1 : 0);
    Count(&DayTally::delayS, m_delay.GetLastDelay().GetSeconds());
}

void
DayMeter::OnInterval(const IntervalReport& report)
{
    Count(&DayTally::intervals, 1);
    Count(&DayTally::sleeping, report.state == State::SLEEP ? 1 : 0);
    Count(&DayTally::off, report.state == State::OFF ? 1 : 0);
    Count(&DayTally::antennas, report.allocation.antennas);
    Count(&DayTally::energyJ, report.draw.energyJ);
}

} // namespace ns3::mmimo::example
