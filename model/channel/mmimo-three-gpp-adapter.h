// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/antenna-model.h"
#include "ns3/phased-array-model.h"

namespace ns3
{
// In ns-3.37 the header of the second defines the macro I, which breaks Boost's headers.
class ChannelConditionModel;
class ThreeGppChannelModel;
} // namespace ns3

namespace ns3::mmimo
{

/**
 * Takes the fading from ns-3's TR 38.901 channel. Set it as the ThreeGpp attribute of the
 * ChannelModel. Each station has a planar array, of which the first elements are the active ones,
 * row by row, and each user has one isotropic element.
 */
class ThreeGppAdapter : public Object
{
  public:
    static TypeId GetTypeId();

    ThreeGppAdapter();
    ~ThreeGppAdapter() override;

    /// Fixes the streams of the 3GPP channel and its line-of-sight model.
    int64_t AssignStreams(int64_t stream);

  private:
    friend class ThreeGppSource;
    friend class Medium;

    enum class Scenario
    {
        UMA,
        UMI,
        RMA,
    };

    void DoDispose() override;

    /// The Channel attribute, filled in if it is empty. The condition model may be null.
    Ptr<ThreeGppChannelModel> GetChannel(double carrierHz, Ptr<ChannelConditionModel> condition);

    /// The array faces where the sector's antenna does.
    Ptr<PhasedArrayModel> CreateArray(const Ptr<Object>& sector) const;

    Ptr<ThreeGppChannelModel> m_channel;
    Scenario m_scenario{};
    uint32_t m_rows{0};
    uint32_t m_columns{0};
    double m_downtiltDeg{0};
    Ptr<AntennaModel> m_element;
    int64_t m_stream{-1};
};

} // namespace ns3::mmimo
