// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-frame-disc.h"

#include "../../internal/mmimo-attributes.h"
#include "../../internal/mmimo-check.h"
#include "mmimo-classifier.h"

#include "ns3/cobalt-queue-disc.h"
#include "ns3/fq-cobalt-queue-disc.h"
#include "ns3/fq-codel-queue-disc.h"
#include "ns3/fq-pie-queue-disc.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/ipv6-queue-disc-item.h"
#include "ns3/node.h"
#include "ns3/pie-queue-disc.h"
#include "ns3/red-queue-disc.h"
#include "ns3/simulator.h"

namespace ns3::mmimo
{

namespace
{

/// What an item remembers beside its packet.
struct Envelope
{
    Frame frame;
    Time arrival;
};

/// For a packet that is not IP, and so has no flow and cannot be marked.
class PlainItem : public QueueDiscItem
{
  public:
    using QueueDiscItem::QueueDiscItem;

    void AddHeader() override
    {
    }

    bool Mark() override
    {
        return false;
    }

    uint32_t Hash(uint32_t /*perturbation*/) const override
    {
        return 0;
    }
};

template <typename Item>
class FrameItem : public Item, public Envelope
{
  public:
    template <typename... Header>
    FrameItem(const Frame& whole, const Ptr<Packet>& payload, const Header&... header)
        : Item(payload, whole.destination, whole.protocol, header...),
          Envelope{whole, Simulator::Now()}
    {
    }
};

/// ns-3's discs hash and mark the IP header, which their items keep apart from the packet.
Ptr<QueueDiscItem>
Wrap(const Frame& frame)
{
    if (!PeekDsField(*frame.packet, frame.protocol))
    {
        return Create<FrameItem<PlainItem>>(frame, frame.packet);
    }
    const Ptr<Packet> payload = frame.packet->Copy();
    if (frame.protocol == 0x0800)
    {
        Ipv4Header header;
        payload->RemoveHeader(header);
        if (Node::ChecksumEnabled())
        {
            header.EnableChecksum();
        }
        return Create<FrameItem<Ipv4QueueDiscItem>>(frame, payload, header);
    }
    Ipv6Header header;
    payload->RemoveHeader(header);
    return Create<FrameItem<Ipv6QueueDiscItem>>(frame, payload, header);
}

/// Calls a function with the disc, if it is of one of the kinds.
template <typename... Kinds, typename Function>
void
IfOneOf(const Ptr<QueueDisc>& disc, const Function& function)
{
    const auto call = [&](const auto& kind) {
        if (kind)
        {
            function(*kind);
        }
    };
    (call(DynamicCast<Kinds>(disc)), ...);
}

ObjectFactory
Parse(const std::string& description)
{
    const std::string type = description.substr(0, description.find('['));
    RequireType("QueueDisc", type, QueueDisc::GetTypeId());
    if (type == "ns3::MqQueueDisc" || type == "ns3::TbfQueueDisc")
    {
        Refuse("QueueDisc is ", type, ", which works only as a device's root queue disc");
    }
    ObjectFactory factory;
    std::istringstream text(description);
    if ((text >> factory).fail())
    {
        Refuse("QueueDisc is \"",
               description,
               "\", but its brackets must hold attributes of that type, as in "
               "[Target=5ms|MaxSize=1000p]");
    }
    return factory;
}

} // namespace

void
CheckQueueDisc(const std::string& description)
{
    Parse(description);
}

FrameDisc::FrameDisc(const std::string& description,
                     uint32_t mtu,
                     int64_t stream,
                     std::function<void(const Frame&)> dropped)
    : m_disc(Parse(description).Create<QueueDisc>()),
      m_dropped(std::move(dropped))
{
    IfOneOf<FqCoDelQueueDisc, FqPieQueueDisc, FqCobaltQueueDisc>(m_disc, [&](auto& disc) {
        disc.SetQuantum(mtu);
    });
    IfOneOf<PieQueueDisc, RedQueueDisc, CobaltQueueDisc>(m_disc, [&](auto& disc) {
        disc.AssignStreams(stream);
    });
    m_disc->TraceConnectWithoutContext("Drop", MakeCallback(&FrameDisc::OnDrop, this));
    m_disc->Initialize();
}

FrameDisc::~FrameDisc()
{
    m_disc->Dispose();
}

bool
FrameDisc::Enqueue(const Frame& frame)
{
    m_arrivals.insert(m_arrivals.end(), Simulator::Now());
    m_bits += frame.GetBits();
    return m_disc->Enqueue(Wrap(frame));
}

std::optional<std::pair<Frame, Time>>
FrameDisc::Dequeue()
{
    const Ptr<QueueDiscItem> item = m_disc->Dequeue();
    if (!item)
    {
        return std::nullopt;
    }
    Envelope envelope = dynamic_cast<const Envelope&>(*item);
    Forget(envelope.frame, envelope.arrival);
    item->AddHeader();
    envelope.frame.packet = item->GetPacket();
    return std::pair(envelope.frame, envelope.arrival);
}

void
FrameDisc::OnDrop(Ptr<const QueueDiscItem> item)
{
    const auto& envelope = dynamic_cast<const Envelope&>(*item);
    Forget(envelope.frame, envelope.arrival);
    m_dropped(envelope.frame);
}

void
FrameDisc::Forget(const Frame& frame, const Time& arrival)
{
    m_arrivals.erase(m_arrivals.find(arrival));
    m_bits -= frame.GetBits();
}

} // namespace ns3::mmimo
