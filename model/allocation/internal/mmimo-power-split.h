// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-planning.h"
#include "mmimo-water-filling.h"

namespace ns3::mmimo
{

/// What a rate above its ceiling is worth: just enough to choose among plans that fill every queue.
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

/// The power at which a stream reaches its ceiling rises with that of its subband, which disturbs
/// it.
struct Ceiling
{
    double baseW;
    double share;

    double PowerW(double subbandW) const
    {
        return baseW + share * subbandW;
    }
};

/// Infinite for a stream with no ceiling. \param streams how many its subband serves
Ceiling CeilingOf(const Request& request,
                  const PlannedStream& stream,
                  uint32_t antennas,
                  size_t streams);

/// The candidates on some subcarriers, of which the first few are served.
struct PlannedSubband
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
    std::vector<PlannedSubband> subbands;
    uint32_t antennas{0};
    double txPowerW{0};
    double rate{0};  ///< of all subbands
    double price{0}; ///< the rate that one more watt would add

    /// Small plans have the most local optima under ceilings, and the cheapest trials.
    bool IsSmall() const
    {
        return streams.size() <= 5;
    }

    bool HasCeiling() const
    {
        return std::any_of(streams.begin(), streams.end(), [](const PlannedStream& stream) {
            return std::isfinite(stream.ceilingSinr);
        });
    }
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
    /// A served stream during a pass.
    struct CappedChannel
    {
        ParallelChannel uncapped;
        Ceiling ceiling;
        double powerW{0};
        double lastW{0}; ///< before the pass
        bool full{false};
    };

    /// How the full streams of a subband follow its other streams, the free ones.
    struct Following
    {
        double freeW{0};
        double baseW{0};  ///< of the full streams' ceilings
        double harm{0};   ///< the rate that a watt of disturbance takes from the free streams
        double factor{1}; ///< the watts that the subband takes for each that a free stream does
    };

    /// If the power takes every served stream to its ceiling, raises them all by one factor.
    bool Saturate(Plan& plan);
    /// Water-fills at these floors and prices, and returns about the share of the rate it gained.
    double Fill(Plan& plan);
    /// Fills the channels of a subband, and returns their content on one subcarrier.
    Content FillSubband(const PlannedSubband& subband, double level);
    /// Ceilings that follow their subband amplify a pass. Shortens it if it has lowered the rate.
    void Backtrack(Plan& plan) const;
    Following FollowingOf(const Plan& plan, const PlannedSubband& subband) const;
    /// Gives each full stream the worth at which it would ask for just its power.
    void Revalue(Plan& plan) const;

    const Request& m_request;
    double m_tolerance;
    std::vector<CappedChannel> m_channels; ///< in step with the plan's streams
};

} // namespace ns3::mmimo
