// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-three-gpp-setup.h"

#include "../../internal/mmimo-check.h"

#include "ns3/double.h"
#include "ns3/mmimo-ns3-version.h"
#include "ns3/object-factory.h"
#include "ns3/pointer.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"
#include "ns3/uinteger.h"
#include "ns3/uniform-planar-array.h"

#include <array>

#if MMIMO_NS3_MINOR >= 46
#include "ns3/wraparound-model.h"
#endif

namespace ns3::mmimo
{

ThreeGppSettings::ThreeGppSettings() = default;

ThreeGppSettings::~ThreeGppSettings() = default;

void
SetUpThreeGpp(ThreeGppAdapter& adapter, SpectrumChannel& spectrum, double carrierHz)
{
#if MMIMO_NS3_MINOR >= 46
    if (spectrum.GetObject<WraparoundModel>())
    {
        Refuse("ThreeGpp fading cannot be used with a wraparound model");
    }
#endif
    RequireRange("CarrierHz of a TR 38.901 channel", carrierHz, 0.5e9, 100e9);
    const ThreeGppSettings& settings = adapter.GetSettings();
    if (!settings.channel)
    {
        const auto index = static_cast<size_t>(settings.scenario);
        const std::array scenarios{"UMa", "UMi-StreetCanyon", "RMa"};
        const std::array conditions{"ns3::ThreeGppUmaChannelConditionModel",
                                    "ns3::ThreeGppUmiStreetCanyonChannelConditionModel",
                                    "ns3::ThreeGppRmaChannelConditionModel"};
        // Path loss and fading must agree on which links have a line of sight.
        const auto loss =
            DynamicCast<ThreeGppPropagationLossModel>(spectrum.GetPropagationLossModel());
        Ptr<ChannelConditionModel> condition = loss ? loss->GetChannelConditionModel() : nullptr;
        if (!condition)
        {
            condition = ObjectFactory(conditions.at(index)).Create<ChannelConditionModel>();
        }
        const auto channel = CreateObject<ThreeGppChannelModel>();
        channel->SetFrequency(carrierHz);
        channel->SetScenario(scenarios.at(index));
        channel->SetChannelConditionModel(condition);
        adapter.SetAttribute("Channel", PointerValue(channel));
        if (settings.stream >= 0)
        {
            adapter.AssignStreams(settings.stream);
        }
    }
    if (settings.channel->GetFrequency() != carrierHz)
    {
        Refuse("CarrierHz is ",
               carrierHz,
               ", but the Frequency of the 3GPP channel is ",
               settings.channel->GetFrequency());
    }
    if (!settings.channel->GetChannelConditionModel())
    {
        Refuse("The 3GPP channel has no ChannelConditionModel");
    }
}

Ptr<PhasedArrayModel>
CreateArray(const ThreeGppSettings& settings, const Ptr<Object>& sector)
{
    DoubleValue bearingDeg(0);
    if (sector)
    {
        sector->GetAttributeFailSafe("Orientation", bearingDeg);
    }
    const auto array = CreateObject<UniformPlanarArray>();
    array->SetAttribute("NumRows", UintegerValue(settings.rows));
    array->SetAttribute("NumColumns", UintegerValue(settings.columns));
    array->SetAttribute("BearingAngle",
                        DoubleValue(std::remainder(bearingDeg.Get(), 360) / 180 * M_PI));
    array->SetAttribute("DowntiltAngle", DoubleValue(DegreesToRadians(settings.downtiltDeg)));
    if (settings.element)
    {
        array->SetAttribute("AntennaElement", PointerValue(settings.element));
    }
    return array;
}

} // namespace ns3::mmimo
