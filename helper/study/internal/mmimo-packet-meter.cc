// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-packet-meter.h"

#include "../../../model/internal/mmimo-note.h"
#include "mmimo-file-queues.h"
#include "mmimo-tags.h"

#include "ns3/arp-l3-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv6.h"
#include "ns3/node-list.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"

#include <cmath>
#include <utility>

namespace ns3::mmimo
{
namespace
{

using NumberTag = DataTag<PacketNumber>;

uint32_t g_meters = 0;

/// The queue discs that hold a device's packets while flow control stops it.
std::vector<Ptr<QueueDisc>>
GetDiscs(const Ptr<NetDevice>& device)
{
    const Ptr<Node> node = device->GetNode();
    const auto control = node ? node->GetObject<TrafficControlLayer>() : nullptr;
    const Ptr<QueueDisc> root = control ? control->GetRootQueueDiscOnDevice(device) : nullptr;
    if (root && root->GetWakeMode() != QueueDisc::WAKE_CHILD)
    {
        return {root};
    }
    std::vector<Ptr<QueueDisc>> children;
    for (size_t i = 0; root && i < root->GetNQueueDiscClasses(); ++i)
    {
        children.push_back(root->GetQueueDiscClass(i)->GetQueueDisc());
    }
    return children;
}

PacketCounts&
Of(std::vector<PacketCounts>& counts, uint32_t user)
{
    counts.resize(std::max(counts.size(), size_t{user} + 1));
    return counts[user];
}

void
NoteForwarding(const Ipv4Header& /*header*/, Ptr<const Packet> /*packet*/, uint32_t /*interface*/)
{
    Note("A user forwards packets, and a Study leaves out those of other hosts");
}

} // namespace

double
PacketCounts::GetLateShare() const
{
    const auto missed = static_cast<double>(late + overdue);
    return inTime + late + overdue > 0 ? missed / (static_cast<double>(inTime) + missed) : NAN;
}

PacketMeter::PacketMeter(const StudySettings& settings)
    : m_up(settings.direction == Direction::UPLINK),
      m_wireDelay(settings.wireDelay),
      m_deadline(settings.delayTarget + settings.wireDelay),
      m_id(g_meters++),
      m_hasFiles(settings.hasFiles)
{
    Restart();
}

void
PacketMeter::Start(const NetDeviceContainer& stations)
{
    std::for_each(stations.Begin(), stations.End(), [&](const auto& radio) { Tap(radio, {}); });
    Survey();
    Simulator::ScheduleNow(&PacketMeter::Survey, this);
}

void
PacketMeter::AddUser(const Ptr<NetDevice>& radio)
{
    const uint32_t user = m_users.GetN();
    m_users.Add(radio);
    m_tally.users.emplace_back();
    Tap(radio, user);
    // It may get its stack and its address at any time, and a stack brings a loopback device.
    const auto onChange = [this, user] {
        m_addresses.clear();
        if (const Ptr<Node> node = m_users.Get(user)->GetNode())
        {
            SurveyUser(user);
            SurveyNode(node);
        }
    };
    radio->AddLinkChangeCallback(Callback<void>(onChange));
    radio->GetNode()->RegisterDeviceAdditionListener(
        Node::DeviceAdditionListener([onChange](const Ptr<NetDevice>&) {
            onChange();
            Simulator::ScheduleNow(onChange);
        }));
}

void
PacketMeter::Tap(const Ptr<NetDevice>& radio, std::optional<uint32_t> user)
{
    using OnPacket = Callback<void, Ptr<const Packet>>;
    const bool sends = user.has_value() == m_up;
    const auto onOffer = [this, user, sends](const Ptr<const Packet>& frame) {
        ++m_offered;
        if (!m_hasIp && sends)
        {
            Follow(*frame, user.value_or(0));
        }
    };
    const auto onReceipt = [this, user, sends](const Ptr<const Packet>& frame) {
        ++m_delivered;
        if (const auto sent = m_hasIp || sends ? std::nullopt : Take(*frame))
        {
            Arrive(*sent, user.value_or(sent->user), frame->GetSize());
        }
    };
    const auto onDrop = [this](const Ptr<const Packet>& frame) {
        ++m_dropped;
        OnLoss(frame);
    };
    const auto onProtocol = [this](const Ptr<NetDevice>&,
                                   const Ptr<const Packet>&,
                                   uint16_t protocol,
                                   const Address&,
                                   const Address&,
                                   NetDevice::PacketType) {
        if (m_hasIp && protocol != Ipv4L3Protocol::PROT_NUMBER &&
            protocol != ArpL3Protocol::PROT_NUMBER && !std::exchange(m_notedStray, true))
        {
            Note("A Study of users with an IP stack follows IPv4. Its goodput and delays leave "
                 "out IPv6 and other frames, such as those of protocol 0x",
                 std::hex,
                 protocol);
        }
    };
    radio->TraceConnectWithoutContext("MacTx", OnPacket(onOffer));
    radio->TraceConnectWithoutContext("MacRx", OnPacket(onReceipt));
    radio->TraceConnectWithoutContext("MacTxDrop", OnPacket(onDrop));
    radio->GetNode()->RegisterProtocolHandler(Node::ProtocolHandler(onProtocol), 0, radio);
}

void
PacketMeter::Survey()
{
    m_addresses.clear();
    SurveyUsers();
    std::for_each(NodeList::Begin(), NodeList::End(), [&](const auto& node) { SurveyNode(node); });
}

void
PacketMeter::SurveyUsers()
{
    for (uint32_t i = 0; i < m_users.GetN(); ++i)
    {
        if (m_users.Get(i)->GetNode()) // or it has been disposed of
        {
            SurveyUser(i);
        }
    }
}

void
PacketMeter::SurveyUser(uint32_t user)
{
    const Ptr<NetDevice> radio = m_users.Get(user);
    const auto ip = radio->GetNode()->GetObject<Ipv4L3Protocol>();
    m_hasIp = m_hasIp || ip || radio->GetNode()->GetObject<Ipv6>();
    const int32_t found = ip ? ip->GetInterfaceForDevice(radio) : -1;
    const auto interface = static_cast<uint32_t>(found);
    for (uint32_t a = 0; found >= 0 && a < ip->GetNAddresses(interface); ++a)
    {
        m_addresses[ip->GetAddress(interface, a).GetLocal().Get()] = user;
        m_broadcasts.insert(ip->GetAddress(interface, a).GetBroadcast());
    }
    if (ip && m_known.insert(radio).second)
    {
        ip->TraceConnectWithoutContext("UnicastForward", MakeCallback(&NoteForwarding));
    }
}

void
PacketMeter::SurveyNode(const Ptr<Node>& node)
{
    if (const auto ip = node->GetObject<Ipv4L3Protocol>(); ip && m_known.insert(ip).second)
    {
        Connect(ip, "SendOutgoing", &PacketMeter::OnSending, this);
        Connect(ip, "LocalDeliver", &PacketMeter::OnDelivery, this);
        Connect(ip, "Drop", &PacketMeter::OnIpLoss, this);
    }
    // Packets are lost on wires too. A trace source that a device lacks is passed over.
    for (uint32_t d = 0; d < node->GetNDevices(); ++d)
    {
        const Ptr<NetDevice> device = node->GetDevice(d);
        if (!DynamicCast<RadioNetDevice>(device) && m_known.insert(device).second)
        {
            Connect(device, "MacTxDrop", &PacketMeter::OnLoss, this);
        }
        for (const Ptr<QueueDisc>& disc : GetDiscs(device))
        {
            if (m_known.insert(disc).second)
            {
                Connect(disc, "Drop", &PacketMeter::OnDiscLoss, this);
            }
        }
    }
    for (uint32_t a = 0; a < node->GetNApplications(); ++a)
    {
        const auto ftp = DynamicCast<FtpApplication>(node->GetApplication(a));
        if (!ftp || m_known.count(ftp) > 0)
        {
            continue;
        }
        AddressValue remote;
        ftp->GetAttribute("Remote", remote);
        std::optional<uint32_t> user;
        if (!m_up && InetSocketAddress::IsMatchingType(remote.Get()))
        {
            user = FindUser(InetSocketAddress::ConvertFrom(remote.Get()).GetIpv4());
        }
        for (uint32_t i = 0; m_up && !user && i < m_users.GetN(); ++i)
        {
            user = m_users.Get(i)->GetNode() == node ? std::optional(i) : std::nullopt;
        }
        const auto radio = user ? StaticCast<UserNetDevice>(m_users.Get(*user)) : nullptr;
        if (radio && radio->GetStation())
        {
            MakeRoomForFiles(*ftp, radio, m_up ? Direction::UPLINK : Direction::DOWNLINK);
            m_known.insert(ftp);
            m_hasFiles = true;
        }
    }
}

std::optional<uint32_t>
PacketMeter::FindUser(Ipv4Address address)
{
    const auto [entry, isNew] = m_addresses.try_emplace(address.Get());
    const std::optional<uint32_t>& user = entry->second;
    if (isNew)
    {
        SurveyUsers();
    }
    return user && m_users.Get(*user)->GetNode() ? user : std::nullopt;
}

void
PacketMeter::Restart()
{
    m_tally = {std::vector<UserTally>(m_users.GetN()), Simulator::Now()};
}

void
PacketMeter::ForgetSent()
{
    for (auto& [number, sent] : m_onTheirWay)
    {
        sent.forgotten = true;
    }
    m_unfinished.clear();
}

void
PacketMeter::OnSending(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t /*interface*/)
{
    const Ipv4Address from = header.GetSource();
    const Ipv4Address to = header.GetDestination();
    const std::optional<uint32_t> user = FindUser(m_up ? from : to);
    if (!user || from == to || IsGroup(to))
    {
        return;
    }
    if (FindUser(m_up ? to : from) && !std::exchange(m_notedBetweenUsers, true))
    {
        Note("Users send to each other. A Study counts that for the ",
             m_up ? "sender" : "receiver",
             ", with the delay of both radio links");
    }
    Follow(*packet, *user);
}

void
PacketMeter::Follow(const Packet& packet, uint32_t user)
{
    DataTag<FilePart> part;
    const bool inFile = packet.PeekPacketTag(part);
    if (inFile && part.offset == 0)
    {
        m_unfinished[++m_lastFile] = {Simulator::Now(), user, part.fileBytes};
        m_hasFiles = true;
    }
    packet.AddByteTag(NumberTag({m_id, m_next}));
    m_onTheirWay[m_next++] = {Simulator::Now(), user, inFile ? m_lastFile : 0};
    ++Of(m_tally.counts, user).sent;
}

std::optional<PacketMeter::Sent>
PacketMeter::Take(const Packet& packet)
{
    // A packet that an application passes on still has the tags of its earlier ways.
    for (ByteTagIterator tags = packet.GetByteTagIterator(); tags.HasNext();)
    {
        if (const ByteTagIterator::Item item = tags.Next();
            item.GetTypeId() == NumberTag::GetTypeId())
        {
            NumberTag tag;
            item.GetTag(tag);
            if (const auto sent = tag.meter == m_id ? m_onTheirWay.extract(tag.number)
                                                    : decltype(m_onTheirWay)::node_type())
            {
                return sent.mapped();
            }
        }
    }
    return std::nullopt;
}

void
PacketMeter::OnDelivery(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t /*interface*/)
{
    const Payload payload(header, *packet);
    const std::optional<Sent> sent = Take(*packet);
    if (sent)
    {
        Arrive(*sent, sent->user, payload.Deliver(m_streams) + payload.GetEchoedBytes());
        if (!payload.IsPortUnreachable())
        {
            return;
        }
    }
    const Ipv4Address to = header.GetDestination();
    const std::optional<uint32_t> receiver = FindUser(to);
    const std::optional<uint32_t> user = receiver ? receiver : FindUser(header.GetSource());
    if (user && payload.IsPortUnreachable())
    {
        Note("Packets arrive at a port where nothing listens. They count as goodput, and ICMP "
             "answers each. Install a PacketSink there");
    }
    else if (user && payload.GetEchoedBytes() > 0)
    {
        Credit(*user, payload.GetEchoedBytes());
    }
    else if (NumberTag other; payload.GetBytes() > 0 && !packet->FindFirstMatchingByteTag(other) &&
                              (user || IsGroup(to)) && !std::exchange(m_notedOthers, true))
    {
        Note("This Study follows the unicast packets of the ",
             m_up ? "uplink" : "downlink",
             ", so it leaves out those from ",
             header.GetSource(),
             " to ",
             to,
             " and their like. A second Study can measure the other direction");
    }
}

void
PacketMeter::Credit(uint32_t user, uint32_t bytes)
{
    m_tally.users[user].bytes += bytes;
    if (const auto station = StaticCast<UserNetDevice>(m_users.Get(user))->GetStation())
    {
        m_tally.cellBytes[station->GetId()] += bytes;
    }
}

void
PacketMeter::Arrive(const Sent& sent, uint32_t user, uint32_t bytes)
{
    Credit(user, bytes);
    if (sent.forgotten)
    {
        return;
    }
    const Time delay = Simulator::Now() - sent.time;
    m_tally.delays.Add(delay.GetSeconds());
    m_tally.delaySum += delay;
    PacketCounts& counts = Of(m_tally.counts, sent.user);
    ++counts.arrived;
    (delay > m_deadline ? counts.late : counts.inTime) += WasJudged(sent) ? 0U : 1U;

    const auto file = sent.file > 0 ? m_unfinished.find(sent.file) : m_unfinished.end();
    if (file != m_unfinished.end() && (file->second.arrivedBytes += bytes) == file->second.bytes)
    {
        Rate(file->second, m_tally.users[user]);
        m_unfinished.erase(file);
        ++m_tally.finishedFiles;
    }
}

void
PacketMeter::Rate(const File& file, UserTally& user) const
{
    const double transferS = (Simulator::Now() - file.start - m_wireDelay).GetSeconds();
    if (transferS > 0)
    {
        user.sumBps += 8.0 * file.arrivedBytes / transferS;
        user.files += 1;
    }
    else if (file.arrivedBytes > 0)
    {
        Note("A file has arrived within the Study's wireDelay, so that is too long");
    }
}

void
PacketMeter::OnLoss(Ptr<const Packet> packet)
{
    if (const std::optional<Sent> sent = Take(*packet); sent && !sent->forgotten)
    {
        ++m_tally.lost;
        Of(m_tally.counts, sent->user).late += WasJudged(*sent) ? 0U : 1U;
    }
}

void
PacketMeter::OnDiscLoss(Ptr<const QueueDiscItem> item)
{
    OnLoss(item->GetPacket());
}

void
PacketMeter::OnIpLoss(const Ipv4Header& /*header*/,
                      Ptr<const Packet> packet,
                      Ipv4L3Protocol::DropReason /*reason*/,
                      Ptr<Ipv4> /*ip*/,
                      uint32_t /*interface*/)
{
    OnLoss(packet);
}

std::vector<PacketCounts>
PacketMeter::CountByUser() const
{
    std::vector<PacketCounts> counts = m_tally.counts;
    const Time limit = Simulator::Now() - m_deadline;
    for (const auto& [number, sent] : m_onTheirWay)
    {
        if (!sent.forgotten && sent.time < limit && !WasJudged(sent))
        {
            ++Of(counts, sent.user).overdue;
        }
    }
    return counts;
}

PacketCounts
PacketMeter::Count() const
{
    PacketCounts all;
    for (const PacketCounts& user : CountByUser())
    {
        all.sent += user.sent;
        all.arrived += user.arrived;
        all.inTime += user.inTime;
        all.late += user.late;
        all.overdue += user.overdue;
    }
    return all;
}

double
PacketMeter::GetLateShare(const Time& delayTarget) const
{
    const Time deadline = delayTarget + m_wireDelay;
    if (deadline == m_deadline)
    {
        return Count().GetLateShare();
    }
    const uint64_t longer = m_tally.delays.CountLonger(deadline.GetSeconds());
    PacketCounts counts{0, 0, Count().arrived - longer, longer + m_tally.lost};
    const Time limit = Simulator::Now() - deadline;
    for (const auto& [number, sent] : m_onTheirWay)
    {
        counts.overdue += !sent.forgotten && sent.time < limit ? 1U : 0U;
    }
    return counts.GetLateShare();
}

void
PacketMeter::Fill(Figures& f) const
{
    f.packets = Count();
    f.lateShare = f.packets.GetLateShare();
    const auto arrived = static_cast<double>(f.packets.arrived);
    f.meanDelayS = arrived > 0 ? m_tally.delaySum.GetSeconds() / arrived : NAN;
    DelayHistogram delays = m_tally.delays;
    for (const auto& [number, sent] : m_onTheirWay)
    {
        if (!sent.forgotten)
        {
            delays.AddUnfinished((Simulator::Now() - sent.time).GetSeconds());
        }
    }
    f.delayP95S = delays.GetQuantileS(0.95);

    f.filesFinished = m_hasFiles ? m_tally.finishedFiles : NAN;
    f.filesStarted = f.filesFinished + static_cast<double>(m_unfinished.size());
    std::vector<UserTally> users = m_tally.users;
    for (const auto& [number, file] : m_unfinished)
    {
        Rate(file, users[file.user]);
    }

    for (Figures::Cell& cell : f.cells)
    {
        if (const auto bytes = m_tally.cellBytes.find(cell.cell); bytes != m_tally.cellBytes.end())
        {
            cell.goodputBps = 8 * static_cast<double>(bytes->second) / f.measuredS;
        }
    }
    f.offeredPackets = m_offered;
    f.deliveredPackets = m_delivered;
    f.droppedPackets = m_dropped;
    for (uint32_t i = 0; i < m_users.GetN(); ++i)
    {
        f.users.push_back({0,
                           0,
                           8 * static_cast<double>(users[i].bytes) / f.measuredS,
                           users[i].files > 0 ? users[i].sumBps / users[i].files : NAN});
        const auto user = StaticCast<UserNetDevice>(m_users.Get(i));
        f.queuedPackets +=
            user->GetQueuedPackets(Direction::DOWNLINK) + user->GetQueuedPackets(Direction::UPLINK);
        // Flow control moves a user's overload up into its queue disc.
        for (const Ptr<QueueDisc>& disc : GetDiscs(user))
        {
            const uint32_t dropped = disc->GetStats().nTotalDroppedPackets;
            f.offeredPackets += dropped + disc->GetNPackets();
            f.droppedPackets += dropped;
            f.queuedPackets += disc->GetNPackets();
        }
    }
}

} // namespace ns3::mmimo
