// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-payload.h"
#include "mmimo-sample-statistics.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/mmimo-study.h"
#include "ns3/queue-item.h"

#include <set>
#include <unordered_map>

namespace ns3::mmimo
{

/// Connects a method to a trace source.
template <typename Source, typename Method, typename Owner>
void
Connect(const Source& source, const std::string& name, Method method, Owner* owner)
{
    source->TraceConnectWithoutContext(name, MakeCallback(method, owner));
}

/**
 * Follows the packets of one direction, and the files that they carry, until each arrives or is
 * lost. They are IPv4 packets from end to end, or the radios' frames if no user has an IP stack.
 */
class PacketMeter
{
  public:
    explicit PacketMeter(const StudySettings& settings);
    PacketMeter(const PacketMeter&) = delete;
    PacketMeter& operator=(const PacketMeter&) = delete;

    /// From either call on it must outlast the simulation.
    /// @{
    void Start(const NetDeviceContainer& stations);
    void AddUser(const Ptr<NetDevice>& radio);
    /// @}

    /// Takes up the addresses, stacks, queue discs and FTP applications that are new.
    void Survey();

    /// Begins to count anew.
    void Restart();

    /// Of what is on its way, only the bytes will count.
    void ForgetSent();

    bool HasFollowed() const
    {
        return m_next > 0;
    }

    PacketCounts Count() const;
    /// Up to the last user that has had a packet, at least.
    std::vector<PacketCounts> CountByUser() const;
    double GetLateShare(const Time& delayTarget) const;

    /// Sets the figures of packets and files, each user's goodput and UPT, and each cell's goodput.
    /// It takes measuredS and the cells.
    void Fill(Figures& figures) const;

  private:
    struct Sent
    {
        Time time;
        uint32_t user;
        uint32_t file; ///< 0 for none
        bool forgotten{false};
    };

    struct File
    {
        Time start;
        uint32_t user;
        uint32_t bytes;
        uint32_t arrivedBytes{0};
    };

    struct UserTally
    {
        uint64_t bytes{0};
        double files{0};
        double sumBps{0}; ///< over those
    };

    struct Tally
    {
        std::vector<UserTally> users;
        Time from{};
        std::vector<PacketCounts> counts{}; ///< by the user of Sent
        uint64_t lost{0};
        double finishedFiles{0};
        DelayHistogram delays{};
        Time delaySum{};
        std::unordered_map<uint32_t, uint64_t> cellBytes{}; ///< by the cell's id
    };

    /// The user that has this address on its radio.
    std::optional<uint32_t> FindUser(Ipv4Address address);
    /// Counts the frames of a user's radio, or of a station's.
    void Tap(const Ptr<NetDevice>& radio, std::optional<uint32_t> user);
    void SurveyUsers();
    void SurveyUser(uint32_t user);
    void SurveyNode(const Ptr<Node>& node);

    bool IsGroup(Ipv4Address address) const
    {
        return address.IsBroadcast() || address.IsMulticast() || m_broadcasts.count(address) > 0;
    }

    void OnSending(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnDelivery(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnLoss(Ptr<const Packet> packet);
    void OnIpLoss(const Ipv4Header& header,
                  Ptr<const Packet> packet,
                  Ipv4L3Protocol::DropReason reason,
                  Ptr<Ipv4> ip,
                  uint32_t interface);
    void OnDiscLoss(Ptr<const QueueDiscItem> item);

    void Follow(const Packet& packet, uint32_t user);
    /// Stops following a packet, if it was followed.
    std::optional<Sent> Take(const Packet& packet);
    /// Counts goodput, for a user and for its cell.
    void Credit(uint32_t user, uint32_t bytes);
    void Arrive(const Sent& sent, uint32_t user, uint32_t bytes);
    void Rate(const File& file, UserTally& user) const;

    /// Whether it had missed the target before this tally began, and so was judged in an earlier.
    bool WasJudged(const Sent& sent) const
    {
        return sent.time + m_deadline < m_tally.from;
    }

    NetDeviceContainer m_users;
    bool m_up;
    Time m_wireDelay;
    Time m_deadline; ///< with the wire
    uint32_t m_id;

    std::set<Ptr<Object>> m_known;
    std::unordered_map<uint32_t, std::optional<uint32_t>> m_addresses; ///< with those of no user
    std::set<Ipv4Address> m_broadcasts;                                ///< of the users' subnets
    bool m_hasIp{false};
    bool m_hasFiles;
    bool m_notedStray{false};
    bool m_notedOthers{false};
    bool m_notedBetweenUsers{false};

    uint32_t m_next{0};
    std::unordered_map<uint32_t, Sent> m_onTheirWay;
    uint32_t m_lastFile{0};
    std::map<uint32_t, File> m_unfinished;
    Payload::Streams m_streams;
    Tally m_tally;
    uint64_t m_offered{0};
    uint64_t m_delivered{0};
    uint64_t m_dropped{0};
};

} // namespace ns3::mmimo
