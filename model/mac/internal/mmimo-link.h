// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-flow.h"
#include "mmimo-link-adaptation.h"

namespace ns3::mmimo
{

/// Data that is coded together.
struct TransportBlock
{
    Flow::Ranges ranges;
    uint64_t bits{0};        ///< those of the ranges, and any filler
    uint32_t subcarriers{0}; ///< of this transmission; 0 if there is no block
    uint32_t attempt{1};
    double duty{1}; ///< the share of the slot that it lasts

    std::optional<uint32_t> mcs; ///< none for a capacity-achieving code
    uint32_t firstSubcarriers{0};
    double information{0}; ///< gathered so far
    double errorDraw{0};   ///< uniform; the block fails while its error probability is above this
};

/**
 * One direction between a station and a user, for as long as they are attached: cuts the user's
 * queue into transport blocks, and sends those that fail again (HARQ).
 */
class Link
{
  public:
    explicit Link(Flow& queue)
        : m_queue(queue)
    {
    }

    const Flow& GetQueue() const
    {
        return m_queue;
    }

    LinkAdaptation& GetAdaptation()
    {
        return m_adaptation;
    }

    /// Takes in the feedback that has arrived by this interval.
    void Update(const LinkContext& context);

    /// What could be sent now, apart from filler.
    uint64_t GetWaitingBits(uint64_t tick) const;

    /// Fills a block for as few of the first subcarriers, and as little time, as it needs.
    TransportBlock Load(const LinkContext& context,
                        const double* sinr,
                        uint32_t count,
                        bool fullBuffer);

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

    Flow& m_queue;
    LinkAdaptation m_adaptation;
    std::deque<Failed> m_failed;
};

} // namespace ns3::mmimo
