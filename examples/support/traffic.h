// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/data-rate.h"
#include "ns3/delay-jitter-estimation.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-header.h"
#include "ns3/node.h"
#include "ns3/packet-sink.h"
#include "ns3/random-variable-stream.h"
#include "ns3/socket.h"

#include <set>

namespace ns3::mmimo::example
{

/// Flows between nodes that have IPv4, from time 0 on, with their goodput and their delay.
class Traffic
{
  public:
    /// The stream gives each periodic flow a random phase, so that cells do not send in step.
    explicit Traffic(int64_t stream);

    /// Evenly spaced packets.
    void AddUdp(const Ptr<Node>& from,
                const Ptr<Node>& to,
                Ipv4Address address,
                DataRate rate,
                uint32_t bytes);

    /// An endless transfer.
    void AddTcp(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address);

    /// An echo request every 100 ms.
    void AddPing(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address);

    /// The application bytes that a flow has delivered; for a ping, those that were echoed.
    uint64_t GetBytes(size_t flow) const;

    /// One way, of the IP packets from the flows' senders to their receivers. NaN without any.
    double GetMeanDelayS() const;

  private:
    struct Flow
    {
        Ptr<PacketSink> sink;
        uint64_t echoedBytes{0};
    };

    InetSocketAddress AddSink(const std::string& factory,
                              const Ptr<Node>& node,
                              Ipv4Address address);
    void WatchDelay(const Ptr<Node>& from, const Ptr<Node>& to);
    void OnDelivery(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);

    Ptr<UniformRandomVariable> m_phase;
    std::vector<Flow> m_flows;
    std::set<uint32_t> m_senders;
    std::set<uint32_t> m_receivers;
    DelayJitterEstimation m_delay;
    Time m_delaySum;
    uint64_t m_delays{0};
};

} // namespace ns3::mmimo::example
