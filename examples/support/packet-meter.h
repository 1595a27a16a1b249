// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "sample-statistics.h"

#include "ns3/ipv4-header.h"
#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <optional>
#include <set>
#include <unordered_map>

namespace ns3::mmimo::example
{

/// Follows the IP packets that some nodes send, until each arrives or is lost.
class PacketMeter
{
  public:
    PacketMeter() = default;
    PacketMeter(const PacketMeter&) = delete;
    PacketMeter& operator=(const PacketMeter&) = delete;

    void Watch(const Ptr<Node>& from, const Ptr<Node>& to);

    /// A packet that takes longer than this is late. To be set before any is sent.
    void SetDeadline(const Time& deadline);

    /// For a drop trace. It passes over packets that it does not follow.
    void OnLoss(Ptr<const Packet> packet);

    /// Forgets all packets that were sent so far.
    void Restart();

    /// Of the packets that arrived. NaN without any.
    double GetMeanDelayS() const;

    /// Of the packets that were not lost. One that is still on its way takes longer than its age.
    double GetDelayQuantileS(double share) const;

    /// Lost, or past the deadline. One on its way that can still meet the deadline is left out.
    double GetLateShare() const;

    /// The same if the deadline were moved by so much. It then counts to within 0.1 %.
    double GetLateShare(const Time& moved) const;

    /// What has become of the packets.
    struct Fates
    {
        uint64_t inTime{0};
        uint64_t arrivedLate{0};
        uint64_t lost{0};
        uint64_t overdue{0}; ///< still on their way, and past the deadline
    };

    Fates CountFates() const;

  private:
    uint64_t CountOlder(const Time& age) const;

    struct Tally
    {
        std::unordered_map<uint32_t, Time> onTheirWay; ///< when each was sent, by its number
        DelayHistogram delays;
        Time delaySum;
        uint64_t arrived{0};
        uint64_t arrivedLate{0};
        uint64_t lost{0};
    };

    void OnSending(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnArrival(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    /// Stops following a packet, and gives its age if it was followed.
    std::optional<Time> Take(const Packet& packet);

    std::set<uint32_t> m_senders;
    std::set<uint32_t> m_receivers;
    Time m_deadline{Time::Max()};
    uint32_t m_next{0};
    Tally m_tally;
};

} // namespace ns3::mmimo::example
