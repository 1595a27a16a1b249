// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-types.h"
#include "ns3/nstime.h"

#include <algorithm>
#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

namespace ns3::mmimo
{

/// What the links of a cell share.
struct LinkSettings
{
    LinkType link{};
    double targetErrorRate{0};
    double outerLoopStepDb{0};
    uint32_t feedbackIntervals{0};
    uint32_t maxTransmissions{0};
    uint32_t reportIntervals{0};
    Time discardTime{}; ///< 0 for never
    Time interval{};
};

/// The slot that a link is in.
struct LinkContext : LinkSettings
{
    uint64_t tick{0};   ///< counts the intervals
    double symbols{0};  ///< that carry data, on one subcarrier of one layer
    uint32_t layers{1}; ///< of a codeword
    /// Above 0, interference is reported as a CQI: in steps, and at most once in so many intervals.
    uint32_t cqiIntervals{0};
    /// With micro-DTX, the least share of the slot that data can take; 1 without.
    double leastTimeShare{1};
};

/**
 * What a station learns of a link beyond its estimates, all of it some intervals late: the reported
 * interference (CQI), and the margin of the outer loop (OLLA).
 */
class LinkAdaptation
{
  public:
    /// Whether any feedback is on its way.
    bool AwaitsFeedback() const
    {
        return !m_feedback.empty();
    }

    /// Takes in the feedback that has arrived by this interval.
    void Update(const LinkContext& context);

    /// The reported interference, averaged in dB, over the noise.
    double GetInterference() const
    {
        return m_interference;
    }

    /// The outer loop's factor on the SINR.
    double GetMargin() const
    {
        return m_margin;
    }

    /// Whether the receiver has been silent for so long that it should measure without a grant.
    bool IsReportDue(const LinkContext& context) const;

    /// The factor on a predicted SINR with so much noise, and noise and own interference, behind
    /// it.
    double GetDiscount(double noiseW, double disturbanceW) const
    {
        return std::min(1.0, m_margin * disturbanceW / (disturbanceW + m_interference * noiseW));
    }

    /**
     * Gives the SINRs that the station should count on: those that it predicts for its own cell,
     * times GetDiscount.
     *
     * \param noiseW on one subcarrier
     * \param signalW on each subcarrier
     * \param disturbanceW the noise and the own cell's interference, beside each signal
     * \param sinr has an element for each subcarrier
     */
    void Expect(double noiseW,
                const double* signalW,
                const double* disturbanceW,
                std::vector<double>& sinr);

    /// Sends a measurement of the interference, over the noise.
    void ReportInterference(const LinkContext& context, double interference);

    /// Sends the result of a first transmission to the outer loop.
    void ReportResult(const LinkContext& context, bool decoded);

  private:
    struct Feedback
    {
        enum class Kind
        {
            SUCCESS,
            FAILURE,
            MEASUREMENT,
        };

        bool IsResult() const
        {
            return kind != Kind::MEASUREMENT;
        }

        uint64_t due{0};
        Kind kind{};
        double value{0}; ///< the interference, or for a success the highest margin of any use
    };

    void Average(double interference);
    void StepMargin(const LinkSettings& settings, const Feedback& result);

    std::deque<Feedback> m_feedback;
    double m_interference{0};
    bool m_measured{false};
    std::optional<uint64_t> m_lastReport;

    double m_results{0}; ///< that the outer loop has seen
    double m_margin{1};  ///< the outer loop's factor on the SINR
    double m_ceiling{1}; ///< the margin at which the last plan assumed no interference at all
};

} // namespace ns3::mmimo
