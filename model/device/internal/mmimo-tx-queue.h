// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../mac/internal/mmimo-user-queue.h"

#include "ns3/net-device-queue-interface.h"
#include "ns3/net-device.h"
#include "ns3/traced-callback.h"

namespace ns3::mmimo
{

/**
 * A device's side of ns-3's traffic control: flow control and byte queue limits, with one
 * transmission queue for each traffic class. FlowMonitor finds the drops here.
 */
class TxQueue : public Object, public Sender
{
  public:
    struct Callbacks
    {
        std::function<bool(uint32_t trafficClass)> isFull;
        std::function<void(const Frame&, Fate)> lost;
    };

    static TypeId GetTypeId();

    /// With servesOne, all that the upper layers hold is for one user's queue.
    TxQueue(NetDevice& device, bool servesOne, Callbacks callbacks);

    /// Is told when the device has got its queue interface.
    void SetInterface(const Ptr<NetDeviceQueueInterface>& interface, size_t classes);

    /// That of the traffic-control layer on this device, if there is one.
    Ptr<QueueDisc> GetRootDisc() const;

    /// Whether any transmission queue has byte queue limits.
    bool HasLimits() const;

    /// Stops the upper layers for each class that is full, and starts them for the others.
    void Control();

    void TraceDrop(const Frame& frame) const;

    void OnQueued(Frame& frame) override;
    void OnLeft(const Frame& frame, Fate fate) override;
    uint64_t GetHeldBits(uint32_t trafficClass) const override;
    void Release() override;

  private:
    struct Gate
    {
        Ptr<NetDeviceQueue> queue;
        uint32_t leftBytes{0}; ///< that the byte queue limits have yet to be told of
    };

    void DoDispose() override;

    /// The disc that feeds one transmission queue.
    Ptr<QueueDisc> GetDisc(uint32_t trafficClass) const;

    /// Reports all frames that left at this time in one go, as a driver's interrupt would.
    void Complete();

    NetDevice& m_device;
    bool m_servesOne;
    Callbacks m_callbacks;
    std::vector<Gate> m_gates;
    bool m_completing{false};
    TracedCallback<Ptr<const Packet>> m_drop;
};

} // namespace ns3::mmimo
