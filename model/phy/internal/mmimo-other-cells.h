// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-slot-plan.h"

namespace ns3::mmimo
{

/**
 * The interference that a cell's slot gets from other cells.
 *
 * A signal is weak at a receiver if its mean power is below a share, the channel's
 * WeakInterference, of the noise and all other cells' signals there. The rest are computed
 * exactly. Weak signals whose distribution is known are drawn as one sum, without their channels.
 * In the downlink, the others are computed on a sample of the subcarriers, each of which stands
 * for its neighbours.
 */
class OtherCells
{
  public:
    /// What lies between a user and a group of beams of another cell.
    struct Path
    {
        double pathGain{0};
        double meanGain{0}; ///< with that of the fading; 0 if all signals are exact
        double quality{0};  ///< the share of the user's channel in the aimed beam's estimate, or 0
        uint32_t aimed{0};  ///< the first beam whose pilot the user shares
        bool known{false};  ///< whether the gains have a known distribution
    };

    /// A burst of another cell at a receiver.
    struct Signal : Path
    {
        Signal(const Path& path,
               const Transmission& from,
               const Transmission::Burst& part,
               Subcarriers heard)
            : Path(path),
              sent(&from),
              burst(&part),
              both(heard),
              leakW(path.meanGain * part.leak.mean)
        {
        }

        const Transmission* sent;
        const Transmission::Burst* burst;
        Subcarriers both;          ///< where the receiver listens to it
        double leakW;              ///< the mean on a subcarrier, were no beam aimed at the user
        double aimedW{0};          ///< about what the aimed beam adds to that
        double strength{INFINITY}; ///< the mean over the threshold: below 1 if it is weak
    };

    /// What reached a stream's receiver.
    struct Arrivals
    {
        bool own{false};   ///< its own signal
        bool other{false}; ///< any signal from outside the cell
    };

    /// Where to add powers, for each subcarrier.
    struct Totals
    {
        double* steadyW{nullptr};
        /// Beams that aim at a user through a shared pilot age with its own, so they go here at
        /// each instant, unless it is null.
        double* coherentW{nullptr};
    };

    OtherCells(Phy& station, const SlotPlan& plan);

    /// Finds the signals at a user of the downlink.
    Arrivals Survey(const Phy& user, Subcarriers subband);

    /// Those of the last survey.
    const std::vector<Signal>& GetSignals() const
    {
        return m_signals;
    }

    /// Adds them up, for a user with one antenna.
    void AddAtUser(const Phy& user, Subcarriers subband, Totals totals);

    /// Adds what a group's beams hear in the uplink, laid out as the plan is. Tells if there was
    /// any.
    bool AddAtStation(size_t group, Totals totals);

    /**
     * Calls visit(from, to) with the subcarriers on which to compute a signal, and those that they
     * stand for. The two are the same unless it is weak; then each call has one to compute.
     */
    template <typename Visit>
    void ForEachSample(const Signal& signal,
                       const BeamGroup& beams,
                       uint32_t user,
                       Visit visit) const
    {
        const Subcarriers both = signal.both;
        const uint64_t samples = CountSamples(signal);
        if (samples == both.count)
        {
            return visit(both, both);
        }
        const double place = PlaceSamples(beams, user);
        for (uint64_t n = 0; n < samples; ++n)
        {
            const auto first = static_cast<uint32_t>(n * both.count / samples);
            const auto count = static_cast<uint32_t>((n + 1) * both.count / samples) - first;
            visit(Subcarriers{both.first + first + static_cast<uint32_t>(place * count), 1},
                  Subcarriers{both.first + first, count});
        }
    }

  private:
    static uint32_t CountSamples(const Signal& signal);
    /// Where in its run of subcarriers a sample lies, from 0 to 1.
    double PlaceSamples(const BeamGroup& beams, uint32_t user) const;

    /// The beams are plain if HasPlainBeams says so.
    Path Weigh(uint32_t station, uint32_t user, const BeamGroup& beams, bool plain) const;
    /// Adds the aimed beam and its quality, for a user who sends a pilot.
    Path Aim(Path path, uint32_t user, const BeamGroup& beams) const;
    /// The signal's quality, less what ageing has taken from it.
    double GetAgedQuality(const Signal& signal, const BeamGroup& beams, uint32_t user) const;
    /// Leaves in m_estimateGains the mean gain of each beam on the estimate of the aimed one.
    void FindEstimateGains(const Signal& signal, const BeamGroup& beams);

    void SumAtUser(const Signal& signal, uint32_t user, bool withAimed);
    void ComputeAtUser(const Signal& signal, uint32_t user, Subcarriers subband, Totals totals);
    void SurveyAtStation(size_t group);
    void SumAtStation(const Signal& signal, const BeamGroup& beams);
    void ComputeAtStation(const Signal& signal, size_t group, Totals totals);

    Phy& m_station;
    Medium& m_medium;
    const SlotPlan& m_plan;

    std::vector<Signal> m_signals;
    std::vector<PowerSum> m_sums{1}; ///< by beam in the uplink
    std::vector<double> m_aimedW;
    std::vector<double> m_estimateGains;
    std::vector<double> m_gains;
};

} // namespace ns3::mmimo
