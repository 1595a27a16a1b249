// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-slot-plan.h"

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

    /// Computes what the estimates promise at the granted powers, with no other cell.
    void Predict();

    /// The predicted signal on each subcarrier of a stream's subband.
    const double* GetSignalW(size_t stream) const;

    /// The noise and the own cell's interference beside that signal.
    const double* GetDisturbanceW(size_t stream) const;

    /// Takes in all that was sent in the slot, and measures each stream.
    const std::vector<Measurement>& Listen();

    /// After Listen: gives the SINRs of a stream's data, and returns their capacity.
    double GetSinr(size_t stream, std::vector<double>& sinr);

    /// The mean interference over the noise, at a user of the downlink that has no stream.
    double Sound(const Phy& user, Subcarriers subband);

  private:
    /// What reached a stream's receiver.
    struct Arrivals
    {
        bool own{false};   ///< its own signal
        bool other{false}; ///< any signal from outside the cell
    };

    /// Computes m_signalW and m_disturbanceW, from the estimates or from the real channel.
    void ComputeOwnCell(const std::vector<double>& powersW, bool expected);

    /// Adds what a user hears from other cells and radios.
    Arrivals ListenAtUser(const Phy& user, Subcarriers subband, double* totalW) const;
    void ListenAtStation();
    void AddUplinkInterference(const Transmission& other);

    void Measure();
    /// Whether a stream is silent where another of its group is not.
    bool HasIdleStreams() const;

    /// Gives the SINRs of so many subcarriers from a stream's offset on, and returns their
    /// capacity.
    double ComputeSinr(size_t stream,
                       uint32_t count,
                       bool withOutside,
                       std::vector<double>& sinr) const;

    Phy& m_station;
    Medium& m_medium;
    const SlotPlan& m_plan;

    std::vector<double> m_signalW;
    std::vector<double> m_disturbanceW; ///< noise, and the other streams of the cell
    std::vector<double> m_outsideW;     ///< other cells and other radios
    std::vector<Arrivals> m_arrivals;
    std::vector<Measurement> m_measurements;

    /// What the station expected of a stream; zero if nothing can have changed it.
    struct Expectation
    {
        double sinr{0};
        double disturbance{0}; ///< the mean, over the noise
    };

    std::vector<Expectation> m_expected;
    std::vector<double> m_scratch;
};

} // namespace ns3::mmimo
