// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-base-station-net-device.h"
#include "ns3/net-device-queue-interface.h"

namespace ns3::mmimo
{

class UserMac;
struct UserSettings;

/**
 * \ingroup mmimo-device
 * A user with one antenna.
 */
class UserNetDevice : public RadioNetDevice
{
  public:
    static TypeId GetTypeId();

    UserNetDevice();
    ~UserNetDevice() override;

    /// Joins the cell of a station on the same spectrum channel, for the rest of the simulation.
    void Attach(const Ptr<BaseStationNetDevice>& station);

    /// Null until the user is attached.
    Ptr<BaseStationNetDevice> GetStation() const;

    /// The packets for this user, or from it, that were queued and have not yet been handed up.
    uint32_t GetQueuedPackets(Direction direction) const;

  private:
    void DoInitialize() override;
    void DoDispose() override;
    bool Enqueue(const Frame& frame) override;

    bool IsFull(uint32_t trafficClass) const override;
    void OnClassesChanged() override;

    void SetQueueDisc(std::string description);
    std::string GetQueueDisc() const;
    void SetMaxTxPowerDbm(double dbm);
    double GetMaxTxPowerDbm() const;

    std::unique_ptr<UserSettings> m_settings;
    std::unique_ptr<UserMac> m_mac;
    std::string m_queueDisc;
    TracedCallback<double> m_sinrTrace;
};

} // namespace ns3::mmimo
