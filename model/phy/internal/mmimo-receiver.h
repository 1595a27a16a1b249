// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-nulled-beams.h"
#include "mmimo-user-arrays.h"

namespace ns3::mmimo
{

/// The SINR that, on every subcarrier, gives a sum of log2(1 + SINR).
inline double
EffectiveSinr(double capacity, uint32_t subcarriers)
{
    return std::expm1(capacity / subcarriers * M_LN2);
}

/**
 * The SINRs of a slot's streams: first as the station predicts them from its estimates, and when
 * the slot is over as the users, or in the uplink the station, really received them.
 *
 * On a moving channel, powers are computed at each of the slot's instants. What is handed out is
 * then one SINR for each subcarrier: the steady one that would carry as much.
 */
class Receiver
{
  public:
    /// What the whole of a stream's grant would have given.
    struct Measurement
    {
        double capacity{0}; ///< the sum of log2(1 + SINR)
        /// The even interference that explains why that is less than predicted, over the noise.
        double interference{0};
    };

    Receiver(Phy& station, const SlotPlan& plan);

    /// Computes what the estimates promise, for their age, at the granted powers and with no other
    /// cell.
    void Predict();

    /// The predicted signal on each subcarrier of a stream's subband.
    const double* GetSignalW(size_t stream) const;

    /// The noise and the own cell's interference beside that signal.
    const double* GetDisturbanceW(size_t stream) const;

    /// Takes in all that was sent in the slot, and measures each stream.
    const std::vector<Measurement>& Listen();

    /**
     * After Listen: gives the SINRs of a stream's data, and returns their capacity. With an NR
     * scheme, SINRs that change within the slot are combined as its decoder would.
     */
    double GetSinr(size_t stream, std::optional<uint32_t> mcs, std::vector<double>& sinr);

    /// The mean interference over the noise, at a user of the downlink that has no stream.
    double Sound(const Phy& user, Subcarriers subband);

  private:
    /// Values for each subcarrier of each stream, as the plan lays them out, instant after instant.
    struct OwnCell
    {
        std::vector<double> signalW;
        std::vector<double> disturbanceW; ///< noise, and the other streams of the cell
    };

    const std::vector<Instant>& GetInstants() const;
    /// Where a stream's values at an instant begin.
    size_t At(size_t stream, size_t instant) const;

    /// Leaves m_own with noise alone.
    void ResetOwnCell();

    /**
     * Adds what passes between the user of a stream and each beam of its group at an instant. The
     * term takes the power at a gain of 1, and the gain's index in a result of Fading.
     */
    template <typename Term>
    void AddBeams(const SlotPlan::Group& group,
                  size_t stream,
                  size_t instant,
                  const std::vector<double>& powersW,
                  OwnCell& sums,
                  Term term) const;

    /// Computes m_own from the real channel.
    void ComputeOwnCell(const std::vector<double>& powersW);

    /// Predict, for a moving channel.
    void PredictAgeing();

    void ListenAtUsers();
    void ListenAtStation();

    void Measure();
    /// The mean over a stream's subband, in dB over the instants, and relative to the noise.
    double GetMeanDisturbance(size_t stream) const;
    /// Whether a stream is boosted, or silent where another of its group is not.
    bool DiffersFromGrants() const;

    /// Gives the SINRs at an instant, of so many subcarriers from a stream's offset on.
    void ComputeSinr(size_t stream,
                     size_t instant,
                     uint32_t count,
                     bool withOutside,
                     std::vector<double>& sinr) const;

    /// The sum of log2(1 + SINR) over those subcarriers, averaged over the slot.
    double ComputeCapacity(size_t stream,
                           uint32_t count,
                           bool withOutside,
                           std::vector<double>& sinr) const;

    Phy& m_station;
    Medium& m_medium;
    const SlotPlan& m_plan;

    OtherCells m_others{m_station, m_plan};
    UserArrays m_arrays{m_station, m_plan};
    NulledBeams m_nulled{m_medium, m_plan};
    OwnCell m_own;
    OwnCell m_variances;            ///< of the predicted powers
    std::vector<double> m_outsideW; ///< other cells and other radios, for the whole slot
    /// By instant: pilot contamination, and all other cells at a user with several antennas.
    std::vector<double> m_coherentW;
    std::vector<OtherCells::Arrivals> m_arrivals;
    std::vector<Measurement> m_measurements;

    /// What a stream is measured against; zero if nothing can have changed it.
    struct Expectation
    {
        double sinr{0};
        double disturbance{0}; ///< the mean, over the noise
    };

    std::vector<Expectation> m_expected;
    std::vector<double> m_scratch;
};

} // namespace ns3::mmimo
