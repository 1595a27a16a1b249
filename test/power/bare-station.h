// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "model/power/internal/mmimo-power-manager.h"

#include "ns3/string.h"

#include <map>

namespace ns3::mmimo::test
{

/// The power side of a station, with a wish in place of an allocator and no radio.
struct BareStation
{
    /// What an interval came to.
    struct Step
    {
        State state{State::OUTAGE};
        uint32_t antennas{0};
        double supplyW{0};
        PowerDraw draw;
    };

    Ptr<PowerModel> model{CreateObject<PowerModel>()};
    Ptr<PowerSupply> supply{CreateObject<PowerSupply>()};
    Time interval{MilliSeconds(1)};
    double duty{1}; ///< the share of the interval in which it radiates
    PowerManager manager;

    void Set(const std::map<std::string, std::string>& attributes) const
    {
        for (const auto& [name, value] : attributes)
        {
            model->SetAttribute(name, StringValue(value));
        }
    }

    /// Runs an interval with the affordable count nearest the wish, and all the power it may have.
    Step Run(uint32_t wish, Sleep sleep = Sleep::AWAKE)
    {
        const PowerOffer& offer = manager.Begin(*model, *supply, interval);
        const auto allocate = [&] {
            if (!offer.open || sleep != Sleep::AWAKE)
            {
                return PowerUse{0, 0, 0, offer.open ? sleep : Sleep::AWAKE};
            }
            const PowerProfile& profile = offer.profile;
            uint32_t antennas = std::clamp(wish, profile.minAntennas, profile.maxAntennas);
            while (antennas > profile.minAntennas && profile.MaxTxW(antennas, offer.budgetW) <= 0)
            {
                --antennas;
            }
            const double txW = profile.MaxTxW(antennas, offer.budgetW);
            return PowerUse{antennas, txW, duty * txW, Sleep::AWAKE};
        };
        PowerUse use = allocate();
        if (offer.open && !manager.Negotiate(use.antennas, use.sleep))
        {
            use = allocate();
        }
        const PowerDraw draw = manager.Commit(*supply, use);
        return {manager.GetState(), use.antennas, offer.supplyW, draw};
    }
};

} // namespace ns3::mmimo::test
