// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-fading.h"
#include "ns3/mmimo-ns3-version.h"
#include "ns3/nstime.h"
#include "ns3/spectrum-propagation-loss-model.h"

namespace ns3::mmimo
{

class Medium;
class ThreeGppAdapter;

/**
 * The band, shadowing, fading and channel estimation that all cells on a spectrum channel share.
 *
 * It gives each user the gain of every beam that a signal carries: its own beam's array gain, and
 * leakage from the others. Other signals and other receivers see the channel's path loss alone.
 * The band is fixed once a device is installed. Other changes take effect in the next interval.
 */
class ChannelModel : public SpectrumPropagationLossModel
{
  public:
    static TypeId GetTypeId();

    ChannelModel();
    ~ChannelModel() override;

    /// One band for each subcarrier.
    Ptr<const SpectrumModel> GetSpectrumModel() const;

    /// Fixes the streams of the fading and the shadowing, and returns how many it took.
    int64_t AssignStreams(int64_t stream);

    /// For the module's own devices.
    Medium& GetMedium() const;

  private:
    friend class Medium;

    enum class Estimation
    {
        PERFECT,
        MMSE,
    };

    void DoDispose() override;
    Ptr<SpectrumValue> DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> params,
                                                    Ptr<const MobilityModel> a,
                                                    Ptr<const MobilityModel> b) const override;
#if MMIMO_NS3_MINOR >= 41
    int64_t DoAssignStreams(int64_t stream) override;
#endif

    double m_carrierHz{0};
    double m_bandwidthHz{0};
    uint32_t m_subcarriers{0};
    double m_shadowingDb{0};

    Fidelity m_fidelity{};
    Time m_coherenceTime;
    double m_delaySpreadS{0};
    bool m_doppler{false};
    Ptr<ThreeGppAdapter> m_threeGpp;

    Estimation m_estimation{};
    uint32_t m_pilotReuse{0};
    uint32_t m_coherenceSymbols{0};

    int64_t m_stream{-1};
    std::unique_ptr<Medium> m_medium;
};

} // namespace ns3::mmimo
