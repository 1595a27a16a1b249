// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-flow.h"

namespace ns3::mmimo
{

enum class LinkType
{
    SHANNON,
    NR,
};

/// What the links of a cell share, in one direction of one interval.
struct LinkContext
{
    uint64_t tick{0};  ///< counts the intervals
    double symbols{0}; ///< that carry data, on one subcarrier
    LinkType type{};
    double targetErrorRate{0};
    double stepDb{0};
    uint32_t feedbackIntervals{0};
    uint32_t maxTransmissions{0};
};

/// Data that is coded together.
struct Block
{
    Flow::Ranges ranges;
    uint64_t bits{0};        ///< those of the ranges, and any filler
    uint32_t subcarriers{0}; ///< of this transmission; 0 if there is no block
    uint32_t attempt{1};
    double duty{1}; ///< the share of the slot that it lasts

    std::optional<uint32_t> mcs; ///< none for a capacity-achieving code
    uint32_t firstSubcarriers{0};
    double information{0}; ///< gathered so far
    double luck{0};        ///< it fails while its error probability is above this
};

/// One direction between a station and a user: its queue, choice of rate, and retransmissions.
class Link
{
  public:
    Flow& GetFlow()
    {
        return m_flow;
    }

    /// Takes in the feedback that has arrived by this interval.
    void Update(const LinkContext& context);

    /// What could be sent now, apart from filler.
    uint64_t GetWaitingBits(uint64_t tick) const;

    /// The interference that was reported, averaged in dB, as a multiple of the noise.
    double GetInterference() const
    {
        return m_interference;
    }

    /// The interval of the last report, if there was one.
    std::optional<uint64_t> GetLastReport() const
    {
        return m_lastReport;
    }

    /**
     * Lowers the SINRs that the station computes for its own cell to those it should count on.
     *
     * \param clutterW the noise and the own cell's interference, behind each of the SINRs
     */
    void Discount(double noiseW, const double* clutterW, size_t count, double* sinr);

    /// Fills a block for as few of the first subcarriers, and as little time, as it needs.
    Block Load(const LinkContext& context, const double* sinr, uint32_t count, bool fullBuffer);

    /**
     * Decodes a block from the SINRs of its subcarriers, and keeps it for later if that fails.
     *
     * \param capacity the sum of log2(1 + SINR)
     */
    bool Decode(const LinkContext& context, Block& block, const double* sinr, double capacity);

    /// Sends a measurement of the interference, as a multiple of the noise.
    void Report(const LinkContext& context, double interference);

  private:
    struct Feedback
    {
        enum class Kind
        {
            SUCCESS,
            FAILURE,
            MEASUREMENT,
        };

        uint64_t due{0};
        Kind kind{};
        double value{0}; ///< the interference, or for a success the highest margin of any use
    };

    struct Failed
    {
        uint64_t due{0};
        Block block;
    };

    void Apply(const LinkContext& context, const Feedback& feedback);

    Flow m_flow;
    std::deque<Feedback> m_feedback;
    std::deque<Failed> m_failed;

    double m_interference{0};
    bool m_measured{false};
    double m_results{0}; ///< that the outer loop has seen
    std::optional<uint64_t> m_lastReport;
    double m_margin{1};  ///< the outer loop's factor on the SINR
    double m_ceiling{1}; ///< the margin at which the last plan assumed no interference at all
};

} // namespace ns3::mmimo
