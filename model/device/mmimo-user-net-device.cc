// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-user-net-device.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "../network/internal/mmimo-network.h"

#include "ns3/log.h"
#include "ns3/mmimo-units.h"
#include "ns3/node.h"

namespace ns3::mmimo
{

NS_LOG_COMPONENT_DEFINE("MmimoUserNetDevice");
NS_OBJECT_ENSURE_REGISTERED(UserNetDevice);

TypeId
UserNetDevice::GetTypeId()
{
    using Self = UserNetDevice;
    static const TypeId tid =
        TypeBuilder<Self, RadioNetDevice>("UserNetDevice")
            .Add("MaxTxPowerDbm",
                 "What the user radiates in the uplink, over all the subcarriers that it is given",
                 DoubleValue(23),
                 MakeDoubleAccessor(&Self::SetMaxTxPowerDbm, &Self::GetMaxTxPowerDbm),
                 MakeRealChecker("The user's MaxTxPowerDbm", -100, 100))
            .Count("QueuePackets",
                   "The length of the uplink queue",
                   FieldOf(&Self::m_settings, &UserSettings::queuePackets),
                   100,
                   {1, 10000000})
            .Flag("FullBuffer",
                  "There is always data to send: filler follows any packets",
                  FieldOf(&Self::m_settings, &UserSettings::fullBuffer),
                  false)
            .Trace("Sinr",
                   "The SINR of each downlink block, in dB",
                   &Self::m_sinrTrace,
                   "ns3::mmimo::BaseStationNetDevice::ValueTracedCallback");
    return tid;
}

UserNetDevice::UserNetDevice()
    : RadioNetDevice(Direction::DOWNLINK),
      m_settings(std::make_unique<UserSettings>())
{
    m_mac = std::make_unique<UserMac>(GetPhy(),
                                      *m_settings,
                                      UserCallbacks{[this](const Frame& frame) { Receive(frame); },
                                                    [this] { ControlFlow(); },
                                                    m_sinrTrace});
}

UserNetDevice::~UserNetDevice() = default;

void
UserNetDevice::NotifyNewAggregate()
{
    if (const auto queues = GetObject<NetDeviceQueueInterface>())
    {
        m_flowControl = queues->GetTxQueue(0);
    }
    RadioNetDevice::NotifyNewAggregate();
}

void
UserNetDevice::DoDispose()
{
    m_flowControl = nullptr;
    RadioNetDevice::DoDispose();
}

void
UserNetDevice::Attach(const Ptr<BaseStationNetDevice>& station)
{
    if (!station || !GetSpectrumChannel() || station->GetSpectrumChannel() != GetSpectrumChannel())
    {
        Refuse("A user can attach only to a station on its own spectrum channel");
    }
    if (station->GetNode() == GetNode())
    {
        Refuse("User ", GetId(), " cannot attach to a station on its own node");
    }
    if (GetCell() != nullptr)
    {
        Refuse("User ",
               GetId(),
               " is already attached to station ",
               GetStation()->GetId(),
               ", and there is no handover");
    }
    const auto cell = StaticCast<Cell>(station->GetChannel());
    Network::Of(GetPhy()).Attach(*m_mac, station->GetId(), *cell);
    Join(cell);
}

Ptr<BaseStationNetDevice>
UserNetDevice::GetStation() const
{
    return GetCell() != nullptr ? StaticCast<BaseStationNetDevice>(GetCell()->GetDevice(0))
                                : nullptr;
}

uint32_t
UserNetDevice::GetQueuedPackets(Direction direction) const
{
    return m_mac->GetQueue(direction).GetPackets();
}

bool
UserNetDevice::Enqueue(const Frame& frame)
{
    TraceOffered(frame);
    if (GetCell() == nullptr || GetQueuedPackets(Direction::UPLINK) >= m_settings->queuePackets)
    {
        NS_LOG_INFO(
            "Packet " << frame.packet->GetUid() << " is dropped: user " << GetId()
                      << (GetCell() == nullptr ? " has no station" : " holds its QueuePackets"));
        TraceDropped(frame);
        return false;
    }
    m_mac->GetQueue(Direction::UPLINK).Push(frame);
    ControlFlow();
    return true;
}

void
UserNetDevice::ControlFlow()
{
    const bool full = GetQueuedPackets(Direction::UPLINK) >= m_settings->queuePackets;
    if (m_flowControl && full != m_flowControl->IsStopped())
    {
        full ? m_flowControl->Stop() : m_flowControl->Wake();
    }
}

void
UserNetDevice::SetMaxTxPowerDbm(double dbm)
{
    GetPhy().Configure({GetPhy().GetSettings().noiseFactor, DbmToW(dbm)});
}

double
UserNetDevice::GetMaxTxPowerDbm() const
{
    return WToDbm(GetPhy().GetSettings().maxTxW);
}

} // namespace ns3::mmimo
