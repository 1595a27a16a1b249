// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-base-station-net-device.h"

#include "../internal/mmimo-attributes.h"
#include "internal/mmimo-station-mac.h"

namespace ns3::mmimo
{

NS_OBJECT_ENSURE_REGISTERED(BaseStationNetDevice);

TypeId
BaseStationNetDevice::GetTypeId()
{
    using Self = BaseStationNetDevice;
    const std::string self = "ns3::mmimo::BaseStationNetDevice::";
    static const TypeId tid =
        TypeBuilder<Self, RadioNetDevice>("BaseStationNetDevice")
            .Duration("Interval",
                      "The scheduling interval",
                      &Self::m_interval,
                      MilliSeconds(1),
                      {1e-6, 3600})
            .Real("DownlinkShare",
                  "The downlink's part of each interval; the rest is uplink",
                  &Self::m_downlinkShare,
                  0.8,
                  {0.001, 1})
            .Choice("Precoder",
                    "Maximum ratio (mrt), zero forcing (zf) or regularised zero forcing (rzf)",
                    &Self::m_precoder,
                    {"mrt", "zf", "rzf"})
            .Count("Streams",
                   "The most users that share a subcarrier",
                   &Self::m_streams,
                   1,
                   {1, MAX_STREAMS})
            .Count("QueuePackets",
                   "The length of each user's downlink queue",
                   &Self::m_queuePackets,
                   1000,
                   {1, 10000000})
            .Flag("FullBuffer",
                  "There is always data for every user: filler follows any packets",
                  &Self::m_fullBuffer,
                  false)
            .Choice("Link",
                    "Capacity-achieving codes (shannon), or NR's MCS table 2 with HARQ (nr)",
                    &Self::m_link,
                    {"shannon", "nr"})
            .Real("TargetErrorRate",
                  "The share of first transmissions that the outer loop lets fail",
                  &Self::m_targetErrorRate,
                  0.1,
                  {1e-6, 0.9})
            .Real("OuterLoopStepDb",
                  "How far a failed first transmission lowers the assumed SINR",
                  &Self::m_outerLoopStepDb,
                  0.5,
                  {0, 10})
            .Count("FeedbackIntervals",
                   "How many intervals later a result or a measurement is known",
                   &Self::m_feedbackIntervals,
                   4,
                   {1, 10000})
            .Count("ReportIntervals",
                   "How often a user that is not served reports its interference",
                   &Self::m_reportIntervals,
                   40,
                   {1, 1000000})
            .Count("MaxTransmissions",
                   "Of one block with HARQ, before its data is cut into new blocks",
                   &Self::m_maxTransmissions,
                   4,
                   {1, 32})
            .Pointer("PowerModel",
                     "What the station consumes",
                     &Self::m_powerModel,
                     "ns3::mmimo::PowerModel")
            .Pointer("Supply", "What it may draw", &Self::m_supply, "ns3::mmimo::PowerSupply")
            .Pointer("Allocator",
                     "Chooses the antennas and the powers",
                     &Self::m_allocator,
                     "ns3::mmimo::DualAllocator")
            .Pointer("Scheduler",
                     "Chooses the users of the downlink",
                     &Self::m_scheduler,
                     "ns3::mmimo::RoundRobinScheduler")
            .Pointer("UplinkScheduler",
                     "Chooses the users of the uplink",
                     &Self::m_uplinkScheduler,
                     "ns3::mmimo::RoundRobinScheduler")
            .Trace("Allocation",
                   "The allocation, at the start of each interval",
                   &Self::m_allocationTrace,
                   self + "AllocationTracedCallback")
            .Trace("PowerConsumption",
                   "The peak consumption and its amplifier, antenna and static terms, in watts, at "
                   "the start of each interval",
                   &Self::m_powerTrace,
                   self + "PowerTracedCallback")
            .Trace("MeanPower",
                   "What the interval really draws, in watts, at its start",
                   &Self::m_meanPowerTrace,
                   self + "ValueTracedCallback")
            .Trace("Capacity",
                   "What the allocation offers on the realised channel, in bit/s, at the end of "
                   "each downlink",
                   &Self::m_capacityTrace,
                   self + "ValueTracedCallback")
            .Trace("Interval",
                   "All of these together, at the end of each downlink",
                   &Self::m_intervalTrace,
                   self + "IntervalTracedCallback")
            .Trace("Block",
                   "Each transmission to or from a user, with its SINR and its result",
                   &Self::m_blockTrace,
                   self + "BlockTracedCallback");
    return tid;
}

BaseStationNetDevice::BaseStationNetDevice()
    : RadioNetDevice(Direction::UPLINK)
{
    Join(CreateObject<Cell>(this));
}

BaseStationNetDevice::~BaseStationNetDevice() = default;

void
BaseStationNetDevice::DoInitialize()
{
    m_mac = std::make_unique<StationMac>(*this);
    RadioNetDevice::DoInitialize();
}

void
BaseStationNetDevice::DoDispose()
{
    m_mac.reset();
    m_powerModel = nullptr;
    m_supply = nullptr;
    m_allocator = nullptr;
    m_scheduler = nullptr;
    m_uplinkScheduler = nullptr;
    RadioNetDevice::DoDispose();
}

bool
BaseStationNetDevice::Enqueue(const Frame& frame)
{
    return m_cell && m_cell->Forward(frame, nullptr);
}

Ptr<Allocator>
BaseStationNetDevice::GetAllocator() const
{
    return m_allocator;
}

Ptr<PowerModel>
BaseStationNetDevice::GetPowerModel() const
{
    return m_powerModel;
}

Ptr<PowerSupply>
BaseStationNetDevice::GetSupply() const
{
    return m_supply;
}

} // namespace ns3::mmimo
