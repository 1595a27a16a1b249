// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "mmimo-link-adaptation.h"

#include "ns3/mmimo-allocator.h"
#include "ns3/mmimo-beamformer.h"
#include "ns3/mmimo-power-model.h"
#include "ns3/mmimo-power-supply.h"
#include "ns3/mmimo-user-energy-model.h"
#include "ns3/mmimo-user-scheduler.h"

namespace ns3::mmimo
{

/// The values of the attribute Coordination.
enum class Coordination
{
    NONE,
    PRICES,
    AUTO,
};

/// The values of the attribute Reports.
enum class Reports
{
    EXACT,
    CQI,
};

/// The attributes of a base station.
struct StationSettings : LinkSettings
{
    double downlinkShare{0};
    Precoder precoder{};
    Ptr<Beamformer> beamformer;
    uint32_t streams{0};
    uint32_t layers{0};
    double maxBoostDb{0};
    Reports reports{};
    uint32_t queuePackets{0};
    bool fullBuffer{false};
    bool microSleepWhenIdle{false};
    Sleep sleep{};
    Time sleepAfter;

    Coordination coordination{};
    Time pricePeriod;
    Time priceDelay;

    Ptr<PowerModel> powerModel;
    Ptr<PowerSupply> supply;
    Ptr<Allocator> allocator;
    Ptr<UserScheduler> scheduler;
    Ptr<UserScheduler> uplinkScheduler;

    /// Whether it exchanges prices. They do not help an allocator that minimises the energy.
    bool IsCoordinated() const
    {
        return coordination == Coordination::PRICES ||
               (coordination == Coordination::AUTO && allocator &&
                allocator->GetNetworkObjective() != NetworkObjective::ENERGY);
    }

    /// The deepest sleep that the station takes by itself.
    Sleep GetIdleSleep() const
    {
        return std::max(sleep, microSleepWhenIdle ? Sleep::MICRO : Sleep::AWAKE);
    }

    const Beamformer& GetBeamformer() const
    {
        return beamformer ? *beamformer : Beamformer::Get(precoder);
    }

    /// What allocators are told: for a script's own beamformer, the precoder that it is most like.
    Precoder GetPlannedPrecoder() const
    {
        return !beamformer                     ? precoder
               : beamformer->GetTraits().nulls ? Precoder::RZF
                                               : Precoder::MRT;
    }
};

/// The attributes of a user, apart from those of its radio.
struct UserSettings
{
    uint32_t queuePackets{0};
    bool fullBuffer{false};
    Ptr<UserEnergyModel> energyModel;
};

} // namespace ns3::mmimo
