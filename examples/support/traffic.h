// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "file-flow.h"
#include "packet-meter.h"

#include "ns3/data-rate.h"
#include "ns3/inet-socket-address.h"
#include "ns3/node.h"
#include "ns3/packet-sink.h"
#include "ns3/random-variable-stream.h"
#include "ns3/socket.h"

#include <memory>

namespace ns3::mmimo::example
{

/// Flows between nodes that have IPv4, from time 0 on, with their goodput and their delay.
class Traffic
{
  public:
    /// The stream gives each periodic flow a random phase, so that cells do not send in step,
    /// and gives files their times.
    explicit Traffic(int64_t stream);

    /// Evenly spaced packets.
    void AddUdp(const Ptr<Node>& from,
                const Ptr<Node>& to,
                Ipv4Address address,
                DataRate rate,
                uint32_t bytes);

    /// Files that arrive as a Poisson process.
    void AddFtp(const Ptr<Node>& from,
                const Ptr<Node>& to,
                Ipv4Address address,
                const FileSettings& files);

    /// An endless transfer.
    void AddTcp(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address);

    /// An echo request every 100 ms.
    void AddPing(const Ptr<Node>& from, const Ptr<Node>& to, Ipv4Address address);

    /// Forgets the bytes that were delivered so far, and the packets and files that were sent.
    void Restart();

    /// The application bytes that a flow has delivered; for a ping, those that were echoed.
    uint64_t GetBytes(size_t flow) const;

    /// One way, of the IP packets from the flows' senders to their receivers. NaN without any.
    double GetMeanDelayS() const;

    /// The meter of those packets.
    /// @{
    PacketMeter& GetPackets();
    const PacketMeter& GetPackets() const;
    /// @}

    /// Null unless there is such a flow, and it is one of files.
    const FileFlow* GetFiles(size_t flow) const;

  private:
    struct Flow
    {
        Ptr<PacketSink> sink;
        uint64_t echoedBytes{0};
        uint64_t forgottenBytes{0};
        std::unique_ptr<FileFlow> files{};
    };

    InetSocketAddress AddSink(const std::string& factory,
                              const Ptr<Node>& node,
                              Ipv4Address address);

    Ptr<UniformRandomVariable> m_random;
    std::vector<Flow> m_flows;
    PacketMeter m_packets;
};

} // namespace ns3::mmimo::example
