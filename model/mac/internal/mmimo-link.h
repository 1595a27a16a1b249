// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../phy/internal/mmimo-nr-code.h"
#include "mmimo-link-adaptation.h"
#include "mmimo-user-queue.h"

namespace ns3::mmimo
{

/// Data that is coded together, as one codeword on one layer or several.
struct TransportBlock
{
    Flow::Ranges ranges;
    uint64_t bits{0};        ///< those of the ranges, and any filler
    uint32_t subcarriers{0}; ///< of this transmission; 0 if there is no block
    uint32_t attempt{1};
    double duty{1};  ///< the share of the slot that it lasts
    double boost{1}; ///< the power on its subcarriers, over the granted power

    std::optional<uint32_t> mcs; ///< none for a capacity-achieving code
    uint32_t firstSize{0};       ///< the subcarriers x layers of its first transmission
    double firstSymbols{0};      ///< on each of those; a later slot may be shorter or longer
    double information{0};       ///< gathered so far
    double errorDraw{0}; ///< uniform; the block needs the SINR at which this share of blocks fail

    /// For a block that has a scheme.
    nr::Decoder GetDecoder() const
    {
        return nr::Decoder::At(*mcs, nr::GetThreshold(*mcs, static_cast<double>(bits), errorDraw));
    }
};

/**
 * One direction between a station and a user, for as long as they are attached: cuts the user's
 * queue into transport blocks, and sends those that fail again (HARQ).
 */
class Link
{
  public:
    explicit Link(UserQueue& queue)
        : m_queue(queue)
    {
    }

    const UserQueue& GetQueue() const
    {
        return m_queue;
    }

    uint64_t TakeArrivedBits()
    {
        return m_queue.TakeArrivedBits();
    }

    LinkAdaptation& GetAdaptation()
    {
        return m_adaptation;
    }

    /// Whether Update has nothing to do.
    bool IsAtRest() const
    {
        return !m_adaptation.AwaitsFeedback() && !m_queue.HasClasses() && m_drought.attempts == 0 &&
               m_failed.empty();
    }

    /// Takes in the feedback that has arrived by this interval, and discards data that has no hope.
    void Update(const LinkContext& context);

    /// Ends the link between two intervals. The bits of its failed blocks wait in the queue again.
    void Close();

    /// Counts an attempt that delivered nothing, and whose result is known in an interval.
    void NoteFailure(uint64_t until);

    /// What could be sent now, apart from filler.
    uint64_t GetWaitingBits(uint64_t tick) const
    {
        return (m_queue.IsOnHold() ? 0 : m_queue.GetWaitingBits()) +
               (m_failed.empty() ? 0 : GetDueBits(tick));
    }

    /// Whether the next block is one that has failed.
    bool IsRetryDue(uint64_t tick) const
    {
        return !m_failed.empty() && m_failed.front().due <= tick;
    }

    /// The share of the slot that the next block would need of all these subcarriers; it may be
    /// above 1.
    double GetNeededShare(const LinkContext& context, const double* sinr, uint32_t count) const;

    /**
     * Fills a block for as few of the first subcarriers, and as little time, as it needs. On an NR
     * link it may move the power of the others to those, up to a factor of maxBoost. Here and in
     * Decode, each subcarrier has an SINR for each of the context's layers in turn.
     */
    TransportBlock Load(const LinkContext& context,
                        const double* sinr,
                        uint32_t count,
                        bool fullBuffer,
                        double maxBoost = 1);

    /**
     * Decodes a block from the SINRs of its subcarriers and their sum of log2(1 + SINR), and keeps
     * it for later if that fails.
     */
    bool Decode(const LinkContext& context,
                TransportBlock& block,
                const double* sinr,
                double capacity);

  private:
    struct Failed
    {
        uint64_t due{0}; ///< the interval in which the sender learns of it
        TransportBlock block;
    };

    /// The link's run of failures since it last delivered a bit.
    struct Drought
    {
        uint32_t attempts{0};
        uint64_t until{0}; ///< the interval in which the result of the last attempt is known
        Time tried;        ///< the time with a block on the air, or with its result on the way
    };

    /// Of the failed blocks whose feedback has arrived.
    uint64_t GetDueBits(uint64_t tick) const;
    void DiscardIfHopeless(const LinkContext& context);

    UserQueue& m_queue;
    Drought m_drought;
    LinkAdaptation m_adaptation;
    std::deque<Failed> m_failed;
};

} // namespace ns3::mmimo
