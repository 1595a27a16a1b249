// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-user-queue.h"

#include "../../internal/mmimo-time.h"
#include "mmimo-classifier.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ns3::mmimo
{

UserQueue::UserQueue()
{
    SetClasses({});
}

void
UserQueue::SetSender(Sender* sender)
{
    m_sender = sender;
}

void
UserQueue::SetClasses(const std::vector<TrafficClass>& classes)
{
    NS_ASSERT_MSG(GetPackets() == 0, "No packet loses its queue");
    m_classes = classes;
    m_lanes = std::vector<Lane>(classes.size() + 1);
    m_order.resize(classes.size());
    std::iota(m_order.begin(), m_order.end(), 1);
    std::stable_sort(m_order.begin(), m_order.end(), [&](uint32_t a, uint32_t b) {
        return classes[a - 1].priority < classes[b - 1].priority;
    });
    const Lane* below = nullptr;
    for (auto index = m_order.rbegin(); index != m_order.rend(); ++index)
    {
        Lane& lane = m_lanes[*index];
        lane.kind = classes[*index - 1];
        lane.rank = below == nullptr
                        ? 1
                        : below->rank + (below->kind.priority == lane.kind.priority ? 0 : 1);
        below = &lane;
    }
    m_order.push_back(0);
}

void
UserQueue::SetDiscs(DiscFactory factory)
{
    m_discs = std::move(factory);
    for (Lane& lane : m_lanes)
    {
        lane.disc.reset();
    }
}

void
UserQueue::Classify(Frame& frame) const
{
    frame.trafficClass =
        m_classes.empty()
            ? 0
            : mmimo::Classify(m_classes, PeekDsField(*frame.packet, frame.protocol), *frame.packet);
}

bool
UserQueue::IsFull(uint32_t trafficClass, uint32_t limit) const
{
    // The limit is on waiting, so it gives way to packets that go straight into a transport block.
    const Lane& lane = m_lanes[trafficClass];
    return !m_discs && lane.flow.GetPackets() >= limit &&
           lane.flow.GetWaitingBits() >= lane.wantedBits;
}

bool
UserQueue::Push(Frame frame)
{
    m_drained = false;
    m_arrivedBits += frame.GetBits();
    m_tally.offeredBits += frame.GetBits();
    if (m_sender != nullptr)
    {
        m_sender->OnQueued(frame);
    }
    Lane& lane = m_lanes[frame.trafficClass];
    if (!m_discs)
    {
        lane.flow.Push(frame, Simulator::Now());
        return true;
    }
    if (!lane.disc)
    {
        lane.disc = m_discs(frame.trafficClass, [this](const Frame& dropped) {
            ++m_tally.dropped;
            m_sender->OnLeft(dropped, Sender::Fate::DROPPED);
        });
    }
    return lane.disc->Enqueue(frame);
}

void
UserQueue::CountRejected(const Frame& frame)
{
    m_tally.offeredBits += frame.GetBits();
    ++m_tally.dropped;
}

UserQueue::Tally
UserQueue::TakeTally()
{
    return std::exchange(m_tally, {});
}

bool
UserQueue::CanPop() const
{
    return std::any_of(m_lanes.begin(), m_lanes.end(), [](const Lane& lane) {
        return lane.flow.CanPop();
    });
}

std::optional<Frame>
UserQueue::Pop()
{
    for (const uint32_t index : m_order)
    {
        if (Flow& flow = m_lanes[index].flow; flow.CanPop())
        {
            ++m_tally.delivered;
            const double delayS = ToSeconds(Simulator::Now() - flow.GetOldest());
            m_tally.delayS += delayS;
            std::optional<Frame> frame = flow.Pop();
            m_drained = GetPackets() == 0;
            if (m_listener)
            {
                m_listener(frame->GetBits(), delayS);
            }
            if (m_sender != nullptr)
            {
                m_sender->OnLeft(*frame, Sender::Fate::DELIVERED);
            }
            return frame;
        }
    }
    return std::nullopt;
}

void
UserQueue::Discard(Sender::Fate fate)
{
    for (Lane& lane : m_lanes)
    {
        std::vector<Frame> frames = lane.flow.Discard();
        lane.paidBits = 0;
        while (const auto next = lane.disc ? lane.disc->Dequeue() : std::nullopt)
        {
            frames.push_back(next->first);
        }
        m_tally.dropped += frames.size();
        for (const Frame& frame : frames)
        {
            m_sender->OnLeft(frame, fate);
        }
    }
}

void
UserQueue::Advance(double intervalS)
{
    // A rate is guaranteed over the delay budget, or without one over this time.
    constexpr double WINDOW_S = 0.1;
    for (auto lane = m_lanes.begin() + 1; lane != m_lanes.end(); ++lane)
    {
        const auto rateBps = static_cast<double>(lane->kind.guaranteedRate.GetBitRate());
        const double budgetS = ToSeconds(lane->kind.delayBudget);
        const bool isNew = lane->bucketBits == 0;
        lane->bucketBits = rateBps * (budgetS > 0 ? budgetS : WINDOW_S);

        // This interval's earnings come on top. They are no sign that the class has fallen behind.
        const double savedBits =
            isNew ? lane->bucketBits : std::min(lane->bucketBits, lane->tokenBits);
        lane->credit = rateBps > 0 ? savedBits / lane->bucketBits : 1;
        lane->tokenBits = savedBits + rateBps * intervalS;
    }
}

uint32_t
UserQueue::Lane::GetPackets() const
{
    return flow.GetPackets() + (disc ? disc->GetPackets() : 0);
}

double
UserQueue::Lane::GetWaitS() const
{
    const Time now = Simulator::Now();
    return ToSeconds(now - std::min(flow.GetPackets() > 0 ? flow.GetOldest() : now,
                                    disc && disc->GetPackets() > 0 ? disc->GetOldest() : now));
}

uint32_t
UserQueue::GetPackets() const
{
    uint32_t packets = 0;
    for (const Lane& lane : m_lanes)
    {
        packets += lane.GetPackets();
    }
    return packets;
}

uint32_t
UserQueue::CountPending() const
{
    uint32_t packets = 0;
    for (const Lane& lane : m_lanes)
    {
        packets += lane.GetPackets() - lane.flow.CountArrived();
    }
    return packets;
}

uint64_t
UserQueue::GetHeldBits(uint32_t lane) const
{
    return SenderMayHold() ? m_sender->GetHeldBits(lane) : 0;
}

uint64_t
UserQueue::GetWaitingBits(uint32_t lane) const
{
    const Lane& own = m_lanes[lane];
    return own.flow.GetWaitingBits() + (own.disc ? own.disc->GetBits() : 0) + GetHeldBits(lane);
}

uint64_t
UserQueue::CountWaitingBits() const
{
    uint64_t bits = 0;
    for (const uint32_t lane : m_order)
    {
        bits += GetWaitingBits(lane);
    }
    return bits;
}

double
UserQueue::GetWaitS() const
{
    double waitS = 0;
    for (const Lane& lane : m_lanes)
    {
        waitS = std::max(waitS, lane.GetWaitS());
    }
    return waitS;
}

std::vector<ClassDemand>
UserQueue::DescribeClasses() const
{
    std::vector<ClassDemand> classes;
    for (const uint32_t index : m_order)
    {
        const Lane& lane = m_lanes[index];
        if (index > 0 && lane.GetPackets() > 0)
        {
            classes.push_back({&lane.kind,
                               lane.rank,
                               static_cast<double>(GetWaitingBits(index)),
                               lane.GetWaitS(),
                               lane.credit});
        }
    }
    return classes;
}

uint64_t
UserQueue::Take(uint64_t bits, Flow::Ranges& taken)
{
    uint64_t left = bits;
    for (const uint32_t lane : m_order)
    {
        left -= Take(lane, std::min(left, static_cast<uint64_t>(m_lanes[lane].tokenBits)), taken);
    }
    for (const uint32_t lane : m_order)
    {
        left -= Take(lane, left, taken);
    }
    return bits - left;
}

uint64_t
UserQueue::Take(uint32_t lane, uint64_t bits, Flow::Ranges& taken)
{
    Lane& own = m_lanes[lane];
    if (own.flow.GetWaitingBits() < bits && GetHeldBits(lane) > 0)
    {
        own.wantedBits = bits;
        m_sender->Release();

        // The limit holds again, so flow control may have to stop what it has just started.
        own.wantedBits = 0;
        m_sender->Release();
    }
    while (own.disc && own.flow.GetWaitingBits() < bits)
    {
        const auto next = own.disc->Dequeue();
        if (!next)
        {
            break;
        }
        own.flow.Push(next->first, next->second);
    }
    const uint64_t got = own.flow.Take(bits, taken);
    const uint64_t paid = std::min(got, own.paidBits);
    own.paidBits -= paid;
    own.tokenBits = std::max(0.0, own.tokenBits - static_cast<double>(got - paid));
    return got;
}

void
UserQueue::Arrive(const Flow::Ranges& ranges)
{
    for (const Flow::Range& range : ranges)
    {
        m_lanes[range.trafficClass].flow.Arrive(range);
    }
}

void
UserQueue::PutBack(const Flow::Ranges& ranges)
{
    for (const Flow::Range& range : ranges)
    {
        Lane& lane = m_lanes[range.trafficClass];
        lane.flow.PutBack(range);
        lane.paidBits += range.end - range.begin;
    }
}

} // namespace ns3::mmimo
