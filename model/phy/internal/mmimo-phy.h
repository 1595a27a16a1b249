// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../channel/internal/mmimo-medium.h"
#include "../../channel/internal/mmimo-transmission.h"

#include "ns3/antenna-model.h"
#include "ns3/mmimo-fast-spectrum-channel.h"
#include "ns3/net-device.h"

namespace ns3::mmimo
{

/// A device's end of the spectrum channel. It sends transmissions, and keeps what arrives.
class Phy : public Terminal
{
  public:
    static TypeId GetTypeId();

    void Connect(const Ptr<SpectrumChannel>& channel, Direction receives);
    Ptr<SpectrumChannel> GetChannel() const;
    Ptr<ChannelModel> GetChannelModel() const;
    Medium& GetMedium() const;
    void SetAntenna(const Ptr<AntennaModel>& antenna);

    void Transmit(const std::shared_ptr<const Transmission>& transmission, const Time& duration);

    /// Calls a function with each of the module's transmissions that began at a time and got here.
    template <typename Visit>
    void ForEachHeard(const Time& start, Visit visit) const
    {
        for (const OnAir* air : {&m_heard, m_shared})
        {
            for (const auto& transmission : air->Get(m_receives, start))
            {
                visit(*transmission);
            }
        }
    }

    /// Adds the mean power of other radios' signals from a time until now. Tells if there was any.
    bool AddForeign(const Time& start, Subcarriers subband, double* totalW) const;

    void SetDevice(Ptr<NetDevice> device) override;
    Ptr<NetDevice> GetDevice() const override;
    void SetMobility(Ptr<MobilityModel> mobility) override;
    /// The node's, which may be installed after the device.
    Ptr<MobilityModel> GetMobility() const override;
    void SetChannel(Ptr<SpectrumChannel> channel) override;
    Ptr<const SpectrumModel> GetRxSpectrumModel() const override;
    Ptr<Object> GetAntenna() const override;
    void StartRx(Ptr<SpectrumSignalParameters> params) override;

  private:
    struct Foreign
    {
        Ptr<const SpectrumValue> psd;
        Time start;
        Time end;
    };

    void DoDispose() override;

    Direction m_receives{Direction::DOWNLINK};
    Ptr<NetDevice> m_device;
    mutable Ptr<MobilityModel> m_mobility;
    Ptr<AntennaModel> m_antenna;
    Ptr<SpectrumChannel> m_channel;
    Ptr<FastSpectrumChannel> m_fastChannel;
    Ptr<ChannelModel> m_model;
    Ptr<const SpectrumModel> m_band;
    OnAir m_heard;
    const OnAir* m_shared{nullptr};
    std::vector<Foreign> m_foreign;
};

} // namespace ns3::mmimo
