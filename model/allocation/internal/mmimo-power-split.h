// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-planning.h"
#include "mmimo-water-filling.h"

namespace ns3::mmimo
{

/// What a rate above its ceiling is worth: so little that it only gets power that nobody else
/// needs.
constexpr double SURPLUS_WORTH = 1e-4;

/// A candidate and its part in a plan. Rates are in nats a symbol, and powers per subcarrier.
struct PlannedStream
{
    PlannedLink link;
    size_t candidate; ///< its index in the request
    double weight;
    double ceilingSinr; ///< of SINR / sinrGap; more is surplus

    double powerW{0};
    double worth{weight}; ///< of one more nat; less than the weight at the ceiling
    double floorW{0};     ///< the power that would give SINR = sinrGap
    double price{0};      ///< of its power: the common price, and the harm to the other streams

    /// The weighted rate at this ratio of SINR to sinrGap.
    double Value(double sinr) const;
};

/// The candidates on some subcarriers, of which the first few are served.
struct PlannedRun
{
    size_t first; ///< its first stream in the plan
    size_t candidates;
    size_t served;
    double subcarriers;
    double powerW{0}; ///< on each subcarrier
    double rate{0};   ///< weighted, over all its subcarriers
};

/// Who is served with what power.
struct Plan
{
    std::vector<PlannedStream> streams;
    std::vector<PlannedRun> runs;
    uint32_t antennas{0};
    double txPowerW{0};
    double rate{0};  ///< of all runs
    double price{0}; ///< the rate that one more watt would add
};

/// Shares power among the served streams of a plan by water-filling.
class PowerSplitter
{
  public:
    /// \param tolerance about the share of the rate that a further pass may leave unclaimed
    PowerSplitter(const Request& request, double tolerance);

    /**
     * Starts from the plan's powers, of which one must be positive, and updates all that follows
     * from them. Interference is priced: each stream pays for the rate that it takes from the
     * others.
     */
    void Split(Plan& plan, double txPowerW);

    /// Sets the floors and prices from the powers.
    void Assess(Plan& plan) const;

  private:
    /**
     * Water-fills at these floors and prices, and returns about the share of the rate that it
     * gained. \param damped whether worths move only part of the way; under interference they would
     * swing
     */
    double Fill(Plan& plan, bool damped);

    const Request& m_request;
    double m_tolerance;
    std::vector<Vessel> m_vessels;
};

} // namespace ns3::mmimo
