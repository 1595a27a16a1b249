// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-three-gpp-adapter.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"

#include "ns3/mmimo-types.h"
#include "ns3/object-factory.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/uniform-planar-array.h"

#include <array>

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(ThreeGppAdapter);

TypeId
ThreeGppAdapter::GetTypeId()
{
    using Self = ThreeGppAdapter;
    static const TypeId tid =
        TypeBuilder<Self, Object>("ThreeGppAdapter")
            .Pointer("Channel",
                     "The 3GPP channel; if it is empty, one is made for Scenario",
                     &Self::m_channel)
            .Choice("Scenario",
                    "Urban macro, urban micro (street canyon) or rural macro",
                    &Self::m_scenario,
                    {"uma", "umi", "rma"})
            .Count("Rows", "The rows of each station's array", &Self::m_rows, 8, {1, 128})
            .Count("Columns", "The columns of each station's array", &Self::m_columns, 8, {1, 128})
            .Real("DowntiltDeg",
                  "The mechanical downtilt of the array",
                  &Self::m_downtiltDeg,
                  0,
                  {-90, 90})
            .Pointer("Element",
                     "The pattern of an element, which then replaces that of the station's "
                     "Antenna; isotropic if empty",
                     &Self::m_element);
    return tid;
}

ThreeGppAdapter::ThreeGppAdapter() = default;

ThreeGppAdapter::~ThreeGppAdapter() = default;

void
ThreeGppAdapter::DoDispose()
{
    m_channel = nullptr;
    m_element = nullptr;
    Object::DoDispose();
}

int64_t
ThreeGppAdapter::AssignStreams(int64_t stream)
{
    // A fixed number, since the channel may not exist yet and releases differ in what it takes.
    constexpr int64_t STREAMS = 16;
    m_stream = stream;
    if (m_channel)
    {
        stream += m_channel->AssignStreams(stream);
        if (const Ptr<ChannelConditionModel> condition = m_channel->GetChannelConditionModel())
        {
            condition->AssignStreams(stream);
        }
    }
    return STREAMS;
}

Ptr<ThreeGppChannelModel>
ThreeGppAdapter::GetChannel(double carrierHz, Ptr<ChannelConditionModel> condition)
{
    RequireRange("CarrierHz of a TR 38.901 channel", carrierHz, 0.5e9, 100e9);
    if (!m_channel)
    {
        const auto index = static_cast<size_t>(m_scenario);
        const std::array scenarios{"UMa", "UMi-StreetCanyon", "RMa"};
        const std::array conditions{"ns3::ThreeGppUmaChannelConditionModel",
                                    "ns3::ThreeGppUmiStreetCanyonChannelConditionModel",
                                    "ns3::ThreeGppRmaChannelConditionModel"};
        if (!condition)
        {
            condition = ObjectFactory(conditions.at(index)).Create<ChannelConditionModel>();
        }
        m_channel = CreateObject<ThreeGppChannelModel>();
        m_channel->SetFrequency(carrierHz);
        m_channel->SetScenario(scenarios.at(index));
        m_channel->SetChannelConditionModel(condition);
        if (m_stream >= 0)
        {
            AssignStreams(m_stream);
        }
    }
    if (m_channel->GetFrequency() != carrierHz)
    {
        Refuse("CarrierHz is ",
               carrierHz,
               ", but the Frequency of the 3GPP channel is ",
               m_channel->GetFrequency());
    }
    if (!m_channel->GetChannelConditionModel())
    {
        Refuse("The 3GPP channel has no ChannelConditionModel");
    }
    return m_channel;
}

Ptr<PhasedArrayModel>
ThreeGppAdapter::CreateArray(const Ptr<Object>& sector) const
{
    DoubleValue bearingDeg(0);
    if (sector)
    {
        sector->GetAttributeFailSafe("Orientation", bearingDeg);
    }
    const auto array = CreateObject<UniformPlanarArray>();
    array->SetAttribute("NumRows", UintegerValue(m_rows));
    array->SetAttribute("NumColumns", UintegerValue(m_columns));
    array->SetAttribute("BearingAngle",
                        DoubleValue(std::remainder(bearingDeg.Get(), 360) / 180 * M_PI));
    array->SetAttribute("DowntiltAngle", DoubleValue(DegreesToRadians(m_downtiltDeg)));
    if (m_element)
    {
        array->SetAttribute("AntennaElement", PointerValue(m_element));
    }
    return array;
}

} // namespace ns3::mmimo
