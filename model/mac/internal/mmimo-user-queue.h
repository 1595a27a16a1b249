// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-flow.h"
#include "mmimo-frame-disc.h"

#include "ns3/mmimo-traffic-class.h"

#include <memory>
#include <utility>

namespace ns3::mmimo
{

/// The device that fills a queue, as the queue sees it.
class Sender
{
  public:
    /// How a frame left its queue.
    enum class Fate
    {
        DELIVERED,
        DROPPED,   ///< by a queue disc, or as its user leaves
        DISCARDED, ///< as its link delivers nothing
    };

    virtual ~Sender() = default;

    virtual void OnQueued(Frame& frame) = 0;
    virtual void OnLeft(const Frame& frame, Fate fate) = 0;

    /// What flow control keeps in the layers above, of a traffic class.
    virtual uint64_t GetHeldBits(uint32_t trafficClass) const = 0;

    /// Sends down what flow control has held until the queue is full, and then holds the rest.
    virtual void Release() = 0;

    /// False until flow control has first had cause to hold anything. Idle queues ask it often.
    bool MayHold() const
    {
        return m_mayHold;
    }

  protected:
    bool m_mayHold{false};
};

/// All that waits for one user in one direction: a flow for each traffic class.
class UserQueue
{
  public:
    using DiscFactory =
        std::function<std::unique_ptr<FrameDisc>(uint32_t trafficClass,
                                                 std::function<void(const Frame&)> dropped)>;

    /// What became of the frames since the last TakeTally.
    struct Tally
    {
        uint64_t offeredBits{0};
        uint64_t delivered{0};
        uint64_t dropped{0};
        double delayS{0}; ///< summed over those that were delivered
    };

    UserQueue();
    UserQueue(const UserQueue&) = delete;
    UserQueue& operator=(const UserQueue&) = delete;

    void SetSender(Sender* sender);

    /// It is told the bits and the delay in seconds of each frame that is popped. It may be empty.
    void SetListener(std::function<void(uint64_t, double)> listener)
    {
        m_listener = std::move(listener);
    }

    /// The queue must be empty.
    void SetClasses(const std::vector<TrafficClass>& classes);

    /// Puts a disc before each flow, or none for an empty factory. The queue must be empty.
    void SetDiscs(DiscFactory factory);

    /// Sets the class of a frame.
    void Classify(Frame& frame) const;

    /// Whether a class holds so many packets. A disc has its own limit, and is never full here.
    bool IsFull(uint32_t trafficClass, uint32_t limit) const;

    /// Tells whether the frame was kept. If a disc drops it, the sender is told.
    bool Push(Frame frame);

    /// Counts a frame that was dropped in place of Push, as its class was full.
    void CountRejected(const Frame& frame);

    Tally TakeTally();

    const Tally& GetTally() const
    {
        return m_tally;
    }

    /// A queue on hold takes frames, but offers its link none: a handover has interrupted it,
    /// or the user has left.
    /// @{
    void SetOnHold(bool onHold)
    {
        m_onHold = onHold;
    }

    bool IsOnHold() const
    {
        return m_onHold;
    }

    /// @}

    /// Removes a frame that has wholly arrived, behind all older ones of its class.
    std::optional<Frame> Pop();
    bool CanPop() const;

    /// Gives up on all frames that have not arrived.
    void Discard(Sender::Fate fate = Sender::Fate::DISCARDED);

    bool HasClasses() const
    {
        return !m_classes.empty();
    }

    /// Lets the guaranteed rates earn their tokens.
    void Advance(double intervalS);

    /// Those that have been pushed and have not left.
    uint32_t GetPackets() const;

    /// Those of them that cannot be popped yet.
    uint32_t CountPending() const;

    /// The bits that are neither on their way nor have arrived, with those that the sender holds.
    uint64_t GetWaitingBits() const
    {
        return m_drained && !SenderMayHold() ? 0 : CountWaitingBits();
    }

    /// Those of all frames that were pushed since the last call.
    uint64_t TakeArrivedBits()
    {
        return std::exchange(m_arrivedBits, 0);
    }

    /// The age of the oldest packet, or 0.
    double GetWaitS() const;

    /// The classes that have packets, by priority.
    std::vector<ClassDemand> DescribeClasses() const;

    /**
     * Takes up to so many waiting bits, and tells how many. The classes first get what their
     * guaranteed rates have earned, and then the rest, each time by priority.
     */
    uint64_t Take(uint64_t bits, Flow::Ranges& taken);

    /// Each range that was taken either arrives, or is put back to wait again.
    /// @{
    void Arrive(const Flow::Ranges& ranges);
    void PutBack(const Flow::Ranges& ranges);
    /// @}

  private:
    /// The queue of one traffic class.
    struct Lane
    {
        TrafficClass kind;
        uint32_t rank{0};
        std::unique_ptr<FrameDisc> disc;
        Flow flow;
        double tokenBits{0};
        double bucketBits{0};
        double credit{1};
        uint64_t paidBits{0};   ///< waiting again, after they have cost their tokens
        uint64_t wantedBits{0}; ///< by the block that is being filled

        uint32_t GetPackets() const;
        double GetWaitS() const;
    };

    bool SenderMayHold() const
    {
        return m_sender != nullptr && m_sender->MayHold();
    }

    uint64_t CountWaitingBits() const;
    uint64_t GetHeldBits(uint32_t lane) const;
    uint64_t GetWaitingBits(uint32_t lane) const;
    uint64_t Take(uint32_t lane, uint64_t bits, Flow::Ranges& taken);

    Sender* m_sender{nullptr};
    std::function<void(uint64_t, double)> m_listener;
    bool m_drained{true}; ///< no frame has come since the last one was delivered
    bool m_onHold{false};
    std::vector<TrafficClass> m_classes;
    DiscFactory m_discs;
    std::vector<Lane> m_lanes;     ///< by Frame::trafficClass
    std::vector<uint32_t> m_order; ///< of the lanes, by priority

    Tally m_tally;
    uint64_t m_arrivedBits{0};
};

} // namespace ns3::mmimo
