// SPDX-License-Identifier: GPL-2.0-only

#include "traffic.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/inet-socket-address.h"
#include "ns3/mmimo-ns3-version.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#if MMIMO_NS3_MINOR >= 38
#include "ns3/ping-helper.h"
#else
#include "ns3/v4ping-helper.h"
#endif

#include <cmath>

namespace ns3::mmimo::example
{
namespace
{

/// Times are counted from the first packet, so that rounding a gap does not change the rate.
void
SendUdp(const Ptr<Socket>& socket, uint32_t bytes, double gapNs, double position)
{
    socket->Send(Create<Packet>(bytes));
    const int64_t waitNs = std::llround((position + 1) * gapNs) - std::llround(position * gapNs);
    Simulator::Schedule(NanoSeconds(static_cast<uint64_t>(waitNs)),
                        &SendUdp,
                        socket,
                        bytes,
                        gapNs,
                        position + 1);
}

} // namespace

Traffic::Traffic(int64_t stream)
    : m_random(CreateObject<UniformRandomVariable>())
{
    m_random->SetStream(stream);
}

InetSocketAddress
Traffic::AddSink(const std::string& factory, const Ptr<Node>& node, Ipv4Address address)
{
    const auto port = static_cast<uint16_t>(10000 + m_flows.size());
    PacketSinkHelper sink(factory, InetSocketAddress(Ipv4Address::GetAny(), port));
    m_flows.push_back({DynamicCast<PacketSink>(sink.Install(node).Get(0))});
    return {address, port};
}

void
Traffic::AddUdp(const Ptr<Node>& from,
                const Ptr<Node>& to,
                Ipv4Address address,
                DataRate rate,
                uint32_t bytes)
{
    const double phase = m_random->GetValue();
    const Ptr<Socket> socket = Socket::CreateSocket(from, UdpSocketFactory::GetTypeId());
    socket->Connect(AddSink("ns3::UdpSocketFactory", to, address));
    const double gapNs = 8e9 * bytes / static_cast<double>(rate.GetBitRate());
    Simulator::ScheduleWithContext(from->GetId(),
                                   NanoSeconds(static_cast<uint64_t>(phase * gapNs)),
                                   &SendUdp,
                                   socket,
                                   bytes,
                                   gapNs,
                                   phase);
    m_packets.Watch(from, to);
}

void
Traffic::AddFtp(const Ptr<Node>& from,
                const Ptr<Node>& to,
                Ipv4Address address,
                const FileSettings& files)
{
    const Ptr<Socket> socket = Socket::CreateSocket(from, UdpSocketFactory::GetTypeId());
    socket->Connect(AddSink("ns3::UdpSocketFactory", to, address));
    m_flows.back().files = std::make_unique<FileFlow>(files, socket, m_flows.back().sink, m_random);
    m_packets.Watch(from, to);
}

void
Traffic::AddTcp(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address)
{
    BulkSendHelper sender("ns3::TcpSocketFactory", AddSink("ns3::TcpSocketFactory", to, address));
    sender.SetAttribute("SendSize", UintegerValue(8 * 1448));
    sender.Install(from);
    m_packets.Watch(from, to);
}

void
Traffic::AddPing(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address)
{
    constexpr uint32_t BYTES = 56;
    const auto count = [this, flow = m_flows.size()] { m_flows[flow].echoedBytes += BYTES; };
#if MMIMO_NS3_MINOR >= 38
    PingHelper ping(address);
    ping.SetAttribute("VerboseMode", StringValue("Silent"));
    const Callback<void, uint16_t, Time> onEcho([count](uint16_t, const Time&) { count(); });
#else
    V4PingHelper ping(address);
    const Callback<void, Time> onEcho([count](const Time&) { count(); });
#endif
    ping.SetAttribute("Size", UintegerValue(BYTES));
    ping.SetAttribute("Interval", TimeValue(MilliSeconds(100)));
    // Installed when it is due, as some releases crash at the end if a ping never started.
    Simulator::Schedule(Seconds(m_random->GetValue(0, 0.1)), [ping, from, onEcho]() mutable {
        ping.Install(from).Get(0)->TraceConnectWithoutContext("Rtt", onEcho);
    });
    m_flows.emplace_back();
    m_packets.Watch(from, to);
}

void
Traffic::Restart()
{
    m_packets.Restart();
    for (size_t i = 0; i < m_flows.size(); ++i)
    {
        m_flows[i].forgottenBytes += GetBytes(i);
        if (m_flows[i].files)
        {
            m_flows[i].files->Restart();
        }
    }
}

uint64_t
Traffic::GetBytes(size_t flow) const
{
    const Flow& found = m_flows.at(flow);
    return (found.sink ? found.sink->GetTotalRx() : found.echoedBytes) - found.forgottenBytes;
}

double
Traffic::GetMeanDelayS() const
{
    return m_packets.GetMeanDelayS();
}

PacketMeter&
Traffic::GetPackets()
{
    return m_packets;
}

const PacketMeter&
Traffic::GetPackets() const
{
    return m_packets;
}

const FileFlow*
Traffic::GetFiles(size_t flow) const
{
    return flow < m_flows.size() ? m_flows[flow].files.get() : nullptr;
}

} // namespace ns3::mmimo::example
