// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-phy.h"

#include "ns3/mmimo-allocation.h"

namespace ns3::mmimo
{

/// One beam of a slot. Its values, one for each subcarrier, lie at the same place in every array.
struct SlotStream
{
    Phy* user{nullptr};
    Subcarriers subband;
    size_t at{0};    ///< that place
    bool flat{true}; ///< whether all its subcarriers have the same power
    double pathGain{0};
    double noiseW{0};

    /// Data takes so many subcarriers from this offset in the subband on, and wraps around.
    /// @{
    uint32_t offset{0};
    uint32_t used{0};
    /// @}

    double boost{1};   ///< the power on those, over the granted power
    uint32_t layer{0}; ///< a user's layers follow one another
    uint32_t group{0};
    uint32_t ports{
        1}; ///< the antennas whose signals its receiver filters: a user's, in the downlink

    /// Calls visit(first, count) for the one or two parts of so many subcarriers from the offset
    /// on.
    template <typename Visit>
    void ForEachPart(uint32_t count, Visit visit) const
    {
        const uint32_t beforeWrap = std::min(count, subband.count - offset);
        visit(offset, beforeWrap);
        if (count > beforeWrap)
        {
            visit(0U, count - beforeWrap);
        }
    }
};

/// What one cell has on the air in a slot, which is one direction of an interval.
struct SlotPlan
{
    /// Adjacent streams that share a subband.
    struct Group
    {
        size_t first{0};
        size_t end{0};
    };

    Direction direction{Direction::DOWNLINK};
    bool trial{false}; ///< whether it is only predicted, so that its beams need not be kept
    Time start;
    std::vector<SlotStream> streams;
    std::vector<Group> groups;
    std::vector<BeamGroup> beams; ///< of each group
    std::vector<double> grantedW;
    std::vector<double> sentW; ///< where there is data
    double timeShare{1};       ///< of the slot, which the data takes
};

/// Lays out a slot, with a stream for each grant that has any power, and no data yet.
void PlanSlot(const Phy& station,
              const Time& start,
              const std::vector<Grant>& grants,
              uint32_t antennas,
              const Beamformer& beamformer,
              SlotPlan& plan);

/**
 * Puts data on the same subcarriers of a codeword's streams, for a share of the slot, at a multiple
 * of their granted power.
 *
 * \return the power that this radiates, averaged over the slot
 */
double Occupy(SlotPlan& plan,
              SlotPlan::Group layers,
              uint32_t subcarriers,
              double duty,
              double boost);

/**
 * Puts a slot's data on the spectrum channel: as one signal of the station, or one of each user.
 * Others hear its mean over the slot, as if its symbols lay at random places.
 */
void Transmit(Phy& station, const SlotPlan& plan, const Time& duration);

} // namespace ns3::mmimo
