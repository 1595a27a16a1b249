// SPDX-License-Identifier: GPL-2.0-only

#include "packet-meter.h"

#include "ns3/flow-id-tag.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/simulator.h"

#include <cmath>

namespace ns3::mmimo::example
{

void
PacketMeter::Watch(const Ptr<Node>& from, const Ptr<Node>& to)
{
    if (m_senders.insert(from->GetId()).second)
    {
        from->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext(
            "SendOutgoing",
            MakeCallback(&PacketMeter::OnSending, this));
    }
    if (m_receivers.insert(to->GetId()).second)
    {
        to->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext(
            "LocalDeliver",
            MakeCallback(&PacketMeter::OnArrival, this));
    }
}

void
PacketMeter::SetDeadline(const Time& deadline)
{
    m_deadline = deadline;
}

void
PacketMeter::Restart()
{
    m_tally = {};
}

void
PacketMeter::OnSending(const Ipv4Header& /*header*/,
                       Ptr<const Packet> packet,
                       uint32_t /*interface*/)
{
    // A packet's own uid would not do, as TCP cuts many segments from one packet.
    packet->AddByteTag(FlowIdTag(m_next));
    m_tally.onTheirWay[m_next++] = Simulator::Now();
}

std::optional<Time>
PacketMeter::Take(const Packet& packet)
{
    FlowIdTag number;
    if (!packet.FindFirstMatchingByteTag(number))
    {
        return std::nullopt;
    }
    const auto sent = m_tally.onTheirWay.extract(number.GetFlowId());
    return sent ? std::optional(Simulator::Now() - sent.mapped()) : std::nullopt;
}

void
PacketMeter::OnArrival(const Ipv4Header& /*header*/,
                       Ptr<const Packet> packet,
                       uint32_t /*interface*/)
{
    if (const std::optional<Time> delay = Take(*packet))
    {
        m_tally.delays.Add(delay->GetSeconds());
        m_tally.delaySum += *delay;
        ++m_tally.arrived;
        m_tally.arrivedLate += *delay > m_deadline ? 1U : 0U;
    }
}

void
PacketMeter::OnLoss(Ptr<const Packet> packet)
{
    m_tally.lost += Take(*packet) ? 1U : 0U;
}

double
PacketMeter::GetMeanDelayS() const
{
    return m_tally.arrived > 0
               ? m_tally.delaySum.GetSeconds() / static_cast<double>(m_tally.arrived)
               : NAN;
}

double
PacketMeter::GetDelayQuantileS(double share) const
{
    DelayHistogram delays = m_tally.delays;
    for (const auto& [number, sent] : m_tally.onTheirWay)
    {
        delays.AddUnfinished((Simulator::Now() - sent).GetSeconds());
    }
    return delays.GetQuantileS(share);
}

double
PacketMeter::GetLateShare() const
{
    return GetLateShare(Time());
}

double
PacketMeter::GetLateShare(const Time& moved) const
{
    const Time deadline = m_deadline + moved;
    const uint64_t arrivedLate =
        moved.IsZero() ? m_tally.arrivedLate : m_tally.delays.CountLonger(deadline.GetSeconds());
    const uint64_t missing = m_tally.lost + CountOlder(deadline);
    const uint64_t decided = m_tally.arrived + missing;
    return decided > 0 ? static_cast<double>(arrivedLate + missing) / static_cast<double>(decided)
                       : NAN;
}

PacketMeter::Fates
PacketMeter::CountFates() const
{
    return {m_tally.arrived - m_tally.arrivedLate,
            m_tally.arrivedLate,
            m_tally.lost,
            CountOlder(m_deadline)};
}

uint64_t
PacketMeter::CountOlder(const Time& age) const
{
    const Time now = Simulator::Now();
    uint64_t count = 0;
    for (const auto& [number, sent] : m_tally.onTheirWay)
    {
        count += now - sent > age ? 1U : 0U;
    }
    return count;
}

} // namespace ns3::mmimo::example
