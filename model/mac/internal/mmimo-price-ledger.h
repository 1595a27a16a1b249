// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-settings.h"

#include <map>
#include <valarray>

namespace ns3::mmimo
{

/// What a station tells the others of a period: means over its intervals, in the network's units.
struct Statement
{
    /// Beams meet only where they share subcarriers, so the band is told in so many equal parts.
    static constexpr size_t PARTS = 16;
    using Profile = std::valarray<double>;

    struct User
    {
        Profile loss = Profile(PARTS);  ///< as in Appraisal
        Profile beamW = Profile(PARTS); ///< the power of its beam
        /// The power that a channel in its estimate does not get as from one antenna: that of its
        /// own beam, which has the array gain there, and of the beams that put their nulls there.
        Profile replacedW = Profile(PARTS);

        /// As planned, while data is being sent.
        /// @{
        double hz{0};
        double nats{0};      ///< ln(1 + SINR / gap), times the bandwidth
        double exposedHz{0}; ///< the bandwidth, times the share of its disturbance from outside
        /// @}
    };

    uint32_t station{0};
    std::map<uint32_t, User> users; ///< that were candidates with data
    double radiatedW{0};
    double antennas{0};   ///< weighted by that power
    double dimensions{0}; ///< the array gain of its beams, weighted likewise
    std::optional<PowerCost> powerCost;
    double intervals{0};
    Request links; ///< holds only their highest rate, as the users' SINRs are over the gap

    /// As planned for full buffers, after the downlink's and the pilots' shares.
    /// @{
    double bps{0};
    double consumedW{0};
    /// @}
};

/// What a station pays.
struct Tariff
{
    Prices prices;
    std::map<uint32_t, double> factors{}; ///< Candidate::priceFactor by user, where it is not 1
};

/// The prices on the scale of the weights in the station's present request.
Prices ToCellUnits(const StationSettings& settings, Prices prices);

/// Sums a station's intervals into its next statement.
class PriceLedger
{
  public:
    /// The request is read only if the allocation has antennas.
    void Record(const StationSettings& settings,
                const Request& request,
                const Allocation& allocation,
                double radiatedW);

    /// A user that has left is no longer this station's to speak for.
    void Forget(uint32_t user)
    {
        m_sums.users.erase(user);
    }

    /// Gives the means, and begins a new period.
    Statement Close(uint32_t station);

  private:
    Statement m_sums;
};

} // namespace ns3::mmimo
