// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-three-gpp-adapter.h"
#include "ns3/spectrum-channel.h"

namespace ns3::mmimo
{

/// The attributes of a ThreeGppAdapter.
struct ThreeGppSettings
{
    ThreeGppSettings();
    ~ThreeGppSettings();

    Ptr<ThreeGppChannelModel> channel;
    ThreeGppAdapter::Scenario scenario{};
    uint32_t rows{0};
    uint32_t columns{0};
    double downtiltDeg{0};
    Ptr<AntennaModel> element;
    int64_t stream{-1};
};

/// Fills in the adapter's Channel if it is empty, and refuses one that does not fit the rest.
void SetUpThreeGpp(ThreeGppAdapter& adapter, SpectrumChannel& spectrum, double carrierHz);

/// A station's array, which faces where its sector's antenna does.
Ptr<PhasedArrayModel> CreateArray(const ThreeGppSettings& settings, const Ptr<Object>& sector);

} // namespace ns3::mmimo
