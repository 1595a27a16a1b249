// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-port-kernels.h"
#include "mmimo-other-cells.h"

namespace ns3::mmimo
{

/**
 * The downlink receivers of a slot's users that have several antennas. Each layer has a linear MMSE
 * filter, which knows the covariance of all else that arrives, from other cells too (MMSE-IRC).
 */
class UserArrays
{
  public:
    /// Where to write values for each subcarrier of each stream, instant after instant.
    using Powers = kernels::Filtered;

    UserArrays(Phy& station, const SlotPlan& plan);

    /// Whether a stream is one of those that it receives.
    bool Has(size_t stream) const
    {
        return m_plan.direction == Direction::DOWNLINK &&
               m_plan.streams[stream].user->GetSettings().antennas > 1;
    }

    bool HasAny() const;

    /// Forgets the slot, so that the next cell works in the same memory.
    void Clear();

    /// Takes in what the stations sent to the user of a first layer, whom the others have surveyed.
    void Listen(size_t group, size_t stream, const OtherCells& others);

    /**
     * After Listen: writes the values of its streams, and leaves the others.
     *
     * \param powersW of the own cell's streams
     * \param foreignW from other radios, which is alike and independent at the antennas
     * \param powers receives the values
     */
    void Receive(const std::vector<double>& powersW,
                 const std::vector<double>& foreignW,
                 Powers powers) const;

  private:
    using Values = std::vector<std::complex<double>>;

    /// A user's layers in one group, with a matrix for each instant and subcarrier.
    struct Listener
    {
        size_t group{0};
        size_t stream{0}; ///< the first layer's
        uint32_t ports{0};
        size_t instants{0}; ///< those of the slot, or one that stands for them
        Values own;         ///< h^H w, with a row for each beam and a column for each antenna
        std::vector<double> outside; ///< the Hermitian covariance of other cells' signals, in watts
    };

    /**
     * Whether the middle of the slot can stand for all of it: what the user's channel changes by in
     * the slot must be weak beside the noise and the other cells, by their means.
     */
    bool IsSteady(size_t group, const SlotStream& stream, const OtherCells& others) const;

    /// Writes h^H w for the selected beams at each of a user's antennas, on each subcarrier.
    void Project(const ChannelReader& reader,
                 const Phy& user,
                 Subcarriers subband,
                 double ageS,
                 std::complex<double>* amplitudes);

    /// Adds the covariance of a signal at an age, for each subcarrier of the listener.
    void AddOther(const ChannelReader& reader,
                  const OtherCells& others,
                  const OtherCells::Signal& signal,
                  double ageS,
                  const SlotStream& stream,
                  double* outside);

    Medium& m_medium;
    const SlotPlan& m_plan;

    std::vector<Listener> m_listeners;
    AntennaMatrix m_channels;
    Values m_amplitudes;
    std::vector<Subcarriers> m_runs; ///< that the amplitudes stand for
    std::vector<double> m_covariances;
    std::vector<double> m_steady; ///< the sum of those that are the same at all instants
};

} // namespace ns3::mmimo
