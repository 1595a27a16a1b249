// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "ns3/mmimo-allocator.h"
#include "ns3/mmimo-power-model.h"
#include "ns3/mmimo-power-supply.h"
#include "ns3/mmimo-radio-net-device.h"
#include "ns3/mmimo-reports.h"
#include "ns3/mmimo-user-scheduler.h"

namespace ns3::mmimo
{

class StationMac;
enum class LinkType;

/// A base station that chooses its antennas and power in every scheduling interval.
class BaseStationNetDevice : public RadioNetDevice
{
  public:
    static TypeId GetTypeId();

    BaseStationNetDevice();
    ~BaseStationNetDevice() override;

    Ptr<Allocator> GetAllocator() const;
    Ptr<PowerModel> GetPowerModel() const;
    Ptr<PowerSupply> GetSupply() const;

    /// The signatures of the trace sources.
    /// @{
    using ValueTracedCallback = void (*)(double value);
    using PowerTracedCallback = void (*)(double totalW,
                                         double paW,
                                         double antennaW,
                                         double staticW);
    using AllocationTracedCallback = void (*)(const Allocation& allocation);
    using IntervalTracedCallback = void (*)(const IntervalReport& report);
    using BlockTracedCallback = void (*)(const BlockReport& report);
    /// @}

  private:
    friend class Cell;
    friend class Slot;
    friend class StationMac;

    void DoInitialize() override;
    void DoDispose() override;
    bool Enqueue(const Frame& frame) override;

    Time m_interval;
    double m_downlinkShare{0};
    Precoder m_precoder{};
    uint32_t m_streams{0};
    uint32_t m_queuePackets{0};

    LinkType m_link{};
    double m_targetErrorRate{0};
    double m_outerLoopStepDb{0};
    uint32_t m_feedbackIntervals{0};
    uint32_t m_reportIntervals{0};
    uint32_t m_maxTransmissions{0};

    Ptr<PowerModel> m_powerModel;
    Ptr<PowerSupply> m_supply;
    Ptr<Allocator> m_allocator;
    Ptr<UserScheduler> m_scheduler;
    Ptr<UserScheduler> m_uplinkScheduler;
    std::unique_ptr<StationMac> m_mac;

    TracedCallback<double> m_capacityTrace;
    TracedCallback<double, double, double, double> m_powerTrace;
    TracedCallback<double> m_meanPowerTrace;
    TracedCallback<const Allocation&> m_allocationTrace;
    TracedCallback<const IntervalReport&> m_intervalTrace;
    TracedCallback<const BlockReport&> m_blockTrace;
};

} // namespace ns3::mmimo
