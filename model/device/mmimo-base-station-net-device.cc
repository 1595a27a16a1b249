// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-base-station-net-device.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "../internal/mmimo-note.h"
#include "../network/internal/mmimo-network.h"
#include "internal/mmimo-tx-queue.h"

#include "ns3/log.h"
#include "ns3/mmimo-schedulers.h"
#include "ns3/queue-disc.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoBaseStationNetDevice");
NS_OBJECT_ENSURE_REGISTERED(BaseStationNetDevice);

namespace
{

bool
IgnoresClasses(const Ptr<UserScheduler>& scheduler)
{
    const UserScheduler* const own = PeekPointer(scheduler);
    return own != nullptr && (typeid(*own) == typeid(RoundRobinScheduler) ||
                              typeid(*own) == typeid(ProportionalFairScheduler) ||
                              typeid(*own) == typeid(MaxRateScheduler));
}

const RadioFrame&
GetFrame(const RadioNetDevice& device)
{
    static const RadioFrame none;
    return device.GetChannelModel() ? device.GetChannelModel()->GetMedium().UpdateFrame() : none;
}

} // namespace

TypeId
BaseStationNetDevice::GetTypeId()
{
    using Self = BaseStationNetDevice;
    using Settings = StationSettings;
    const auto in = [](auto field) { return FieldOf(&Self::m_settings, field); };
    const std::string self = "ns3::mmimo::BaseStationNetDevice::";
    static const TypeId tid =
        TypeBuilder<Self, RadioNetDevice>("BaseStationNetDevice")
            .Duration("Interval",
                      "The scheduling interval; with a TddPattern, it is a slot",
                      in(&Settings::interval),
                      MilliSeconds(Split::DEFAULT_INTERVAL_MS),
                      {1e-6, 3600})
            .Real("DownlinkShare",
                  "The downlink's part of each interval; the rest is uplink. A TddPattern has its "
                  "own",
                  in(&Settings::downlinkShare),
                  Split::DEFAULT_SHARE,
                  {0.001, 1})
            .Choice("Precoder",
                    "Maximum ratio (mrt), zero forcing (zf), regularised zero forcing (rzf) or "
                    "multi-cell MMSE (mmmse)",
                    in(&Settings::precoder),
                    {"mrt", "zf", "rzf", "mmmse"})
            .Pointer("Beamformer",
                     "A script's own way to form beams, in place of the Precoder",
                     in(&Settings::beamformer))
            .Count("Streams",
                   "The most layers that share a subcarrier; a user with one antenna has one",
                   in(&Settings::streams),
                   1,
                   {1, MAX_STREAMS})
            .Count("Layers",
                   "The most layers of one user, which needs as many Antennas",
                   in(&Settings::layers),
                   1,
                   {1, MAX_USER_ANTENNAS})
            .Count("QueuePackets",
                   "The length of each user's downlink queue of each traffic class, unless the "
                   "user has a QueueDisc",
                   in(&Settings::queuePackets),
                   1000,
                   {1, 10000000})
            .Flag("FullBuffer",
                  "There is always data for every user: filler follows any packets",
                  in(&Settings::fullBuffer),
                  false)
            .Flag("MicroSleepWhenIdle",
                  "The station micro-sleeps through an interval that starts with no data waiting "
                  "in either direction, whatever its allocator",
                  in(&Settings::microSleepWhenIdle),
                  false)
            .Choice("Sleep",
                    "The deepest sleep that the station takes by itself when no data waits, "
                    "whatever its allocator. MicroSleepWhenIdle makes it at least micro",
                    in(&Settings::sleep),
                    {"none", "micro", "light", "deep"})
            .Duration("SleepAfter",
                      "For how long no data must have waited before that sleep. If it is light or "
                      "deep, the station micro-sleeps until then",
                      in(&Settings::sleepAfter),
                      Seconds(0),
                      {0, 1e9})
            .Choice("Link",
                    "Capacity-achieving codes (shannon), or NR's MCS table 2 with HARQ (nr)",
                    in(&Settings::link),
                    {"shannon", "nr"})
            .Real("MaxBoostDb",
                  "How far an nr block of the downlink may raise its power density, by leaving "
                  "granted subcarriers empty",
                  in(&Settings::maxBoostDb),
                  3,
                  {0, 100})
            .Real("TargetErrorRate",
                  "The share of first transmissions that the outer loop lets fail",
                  in(&Settings::targetErrorRate),
                  0.1,
                  {1e-6, 0.9})
            .Real("OuterLoopStepDb",
                  "How far a failed first transmission lowers the assumed SINR",
                  in(&Settings::outerLoopStepDb),
                  0.5,
                  {0, 10})
            .Count("FeedbackIntervals",
                   "How many intervals later a result or a measurement is known",
                   in(&Settings::feedbackIntervals),
                   4,
                   {1, 10000})
            .Count("ReportIntervals",
                   "How often a user that is not served reports its interference",
                   in(&Settings::reportIntervals),
                   40,
                   {1, 1000000})
            .Choice("Reports",
                    "A user reports its interference after every grant (exact), or in steps of 2 "
                    "dB and at most once in the channel's CsiPeriod (cqi)",
                    in(&Settings::reports),
                    {"exact", "cqi"})
            .Count("MaxTransmissions",
                   "Of one block with HARQ, before its data is cut into new blocks",
                   in(&Settings::maxTransmissions),
                   4,
                   {1, 32})
            .Duration("DiscardTime",
                      "A user's data is discarded once its link has been tried for so long without "
                      "delivering a bit; 0 for never",
                      in(&Settings::discardTime),
                      Seconds(1),
                      {0, 1e9})
            .Choice("Coordination",
                    "Each allocator optimises its cell alone (none), or pays for the interference "
                    "that it causes (prices), or does so unless one minimises the energy, as "
                    "LoadAllocator does (auto). All stations on a channel must agree",
                    in(&Settings::coordination),
                    {"none", "prices", "auto"})
            .Duration("PricePeriod",
                      "The time between exchanges of prices, rounded up to whole intervals",
                      in(&Settings::pricePeriod),
                      MilliSeconds(20),
                      {1e-6, 1e6})
            .Duration(
                "PriceDelay",
                "From the end of a period until its prices hold, rounded up to whole intervals",
                in(&Settings::priceDelay),
                MilliSeconds(5),
                {0, 1e6})
            .Pointer("PowerModel",
                     "What the station consumes",
                     in(&Settings::powerModel),
                     "ns3::mmimo::PowerModel")
            .Pointer("Supply", "What it may draw", in(&Settings::supply), "ns3::mmimo::PowerSupply")
            .Pointer("Allocator",
                     "Chooses the antennas and the powers",
                     in(&Settings::allocator),
                     "ns3::mmimo::DualAllocator")
            .Pointer("Scheduler",
                     "Chooses the users of the downlink",
                     in(&Settings::scheduler),
                     "ns3::mmimo::RoundRobinScheduler")
            .Pointer("UplinkScheduler",
                     "Chooses the users of the uplink",
                     in(&Settings::uplinkScheduler),
                     "ns3::mmimo::RoundRobinScheduler")
            .ReadOnlyPointer("Controller",
                             "That of the station's spectrum channel, if it has one",
                             &Self::GetController)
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
    : RadioNetDevice(Direction::UPLINK),
      m_settings(std::make_unique<StationSettings>())
{
    Join(CreateObject<Cell>(this,
                            FrameCallbacks{[this](const Frame& frame) { TraceOffered(frame); },
                                           [this](const Frame& frame) { TraceDropped(frame); },
                                           [this](const Frame& frame) { Receive(frame); },
                                           [this] { return IsPromiscuous(); },
                                           [this](bool up) { SetLinkUp(up); },
                                           GetTxQueue()}));
}

BaseStationNetDevice::~BaseStationNetDevice() = default;

void
BaseStationNetDevice::OnConnected()
{
    const auto allocated = [this](const IntervalReport& report, double meanW) {
        GetCell()->SetUp(report.state != State::OUTAGE && report.state != State::OFF);
        const PowerDraw& draw = report.draw;
        m_allocationTrace(report.allocation);
        m_powerTrace(draw.TotalW(), draw.paW, draw.antennaW, draw.staticW);
        m_meanPowerTrace(meanW);
    };
    const auto downlinkEnded = [this](const IntervalReport& report) {
        m_capacityTrace(report.capacityBps);
        m_intervalTrace(report);
    };
    GetCell()->Equip(GetPhy(), *m_settings, {allocated, downlinkEnded, m_blockTrace});
}

void
BaseStationNetDevice::DoInitialize()
{
    NS_LOG_FUNCTION(this);
    if (!GetSpectrumChannel())
    {
        Refuse("A base station has no spectrum channel: install it with NetworkHelper, or call "
               "SetSpectrumChannel");
    }
    Network::Of(GetPhy()).Start(GetCell(), GetId());
    NoteIdleSettings();
    RadioNetDevice::DoInitialize();
}

void
BaseStationNetDevice::AddLinkChangeCallback(Callback<void> callback)
{
    // ARP and IPv6 call this when they get the device, just before the default disc is installed.
    if (!std::exchange(m_hasLinkCallback, true))
    {
        m_hasOwnRootDisc = static_cast<bool>(GetTxQueue().GetRootDisc());
    }
    RadioNetDevice::AddLinkChangeCallback(callback);
}

void
BaseStationNetDevice::NoteIdleSettings()
{
    if (const Ptr<QueueDisc> root = GetTxQueue().GetRootDisc())
    {
        const std::string type = root->GetInstanceTypeId().GetName();
        m_hasOwnRootDisc =
            m_hasOwnRootDisc || (type != "ns3::FqCoDelQueueDisc" && type != "ns3::MqQueueDisc");
        if (m_hasOwnRootDisc && !GetTxQueue().HasLimits())
        {
            Note("A station's ",
                 type,
                 " holds packets only while every user's queue has its QueuePackets (",
                 m_settings->queuePackets,
                 "). To cut the delay, set ns3::mmimo::UserNetDevice::QueueDisc, which gives each "
                 "user a disc of its own");
        }
    }
    if (!GetTrafficClasses().empty() &&
        (IgnoresClasses(m_settings->scheduler) || IgnoresClasses(m_settings->uplinkScheduler)))
    {
        Note("This scheduler ignores traffic classes, so they only order each user's own packets. "
             "ns3::mmimo::QosScheduler honours them");
    }
}

bool
BaseStationNetDevice::IsFull(uint32_t trafficClass) const
{
    // To stop while any user has room would let a slow one block the others. And the default disc
    // would only add its delay, so it is never given a reason to hold a packet.
    return m_hasOwnRootDisc && GetCell() != nullptr && GetCell()->IsFull(trafficClass);
}

void
BaseStationNetDevice::DoDispose()
{
    GetCell()->Unequip();
    *m_settings = {};
    RadioNetDevice::DoDispose();
}

bool
BaseStationNetDevice::Enqueue(const Frame& frame)
{
    return GetCell() != nullptr && GetCell()->Forward(frame, nullptr);
}

Time
BaseStationNetDevice::GetInterval() const
{
    return GetFrame(*this).GetInterval(m_settings->interval);
}

double
BaseStationNetDevice::GetTimeShare(Direction direction) const
{
    const Cycle cycle =
        GetFrame(*this).GetCycle(GetInterval().GetSeconds(), m_settings->downlinkShare);
    if (direction == Direction::DOWNLINK)
    {
        return cycle.downlinkShare;
    }
    return cycle.uplinkShare > 0 ? cycle.uplinkShare + cycle.soundingShare : 0;
}

Ptr<Controller>
BaseStationNetDevice::GetController() const
{
    return GetSpectrumChannel() ? Network::Of(GetPhy()).GetController() : nullptr;
}

Ptr<Allocator>
BaseStationNetDevice::GetAllocator() const
{
    return m_settings->allocator;
}

Ptr<PowerModel>
BaseStationNetDevice::GetPowerModel() const
{
    return m_settings->powerModel;
}

Ptr<PowerSupply>
BaseStationNetDevice::GetSupply() const
{
    return m_settings->supply;
}

} // namespace ns3::mmimo
