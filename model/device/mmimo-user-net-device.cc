// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-user-net-device.h"

#include "../internal/mmimo-attributes.h"
#include "../internal/mmimo-check.h"
#include "internal/mmimo-cell.h"
#include "internal/mmimo-phy.h"

#include "ns3/mmimo-units.h"
#include "ns3/node.h"

namespace ns3::mmimo
{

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
                   &Self::m_queuePackets,
                   100,
                   {1, 10000000})
            .Flag("FullBuffer",
                  "There is always data to send: filler follows any packets",
                  &Self::m_fullBuffer,
                  false)
            .Trace("Sinr",
                   "The SINR of each downlink block, in dB",
                   &Self::m_sinrTrace,
                   "ns3::mmimo::BaseStationNetDevice::ValueTracedCallback");
    return tid;
}

UserNetDevice::UserNetDevice()
    : RadioNetDevice(Direction::DOWNLINK)
{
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
    m_member = nullptr;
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
    if (m_cell)
    {
        Refuse("User ",
               GetId(),
               " is already attached to station ",
               GetStation()->GetId(),
               ", and there is no handover");
    }
    m_phy->GetMedium().Attach(*m_phy, station->GetId());
    m_member = &station->m_cell->Add(this);
    Join(station->m_cell);
}

Ptr<BaseStationNetDevice>
UserNetDevice::GetStation() const
{
    return m_cell ? m_cell->GetStation() : nullptr;
}

uint32_t
UserNetDevice::GetQueuedPackets(Direction direction) const
{
    return m_member != nullptr ? m_member->GetLink(direction).GetFlow().GetPackets() : 0;
}

bool
UserNetDevice::Enqueue(const Frame& frame)
{
    m_macTx(frame.packet);
    if (m_member == nullptr || GetQueuedPackets(Direction::UPLINK) >= m_queuePackets)
    {
        m_macTxDrop(frame.packet);
        return false;
    }
    m_member->GetLink(Direction::UPLINK).GetFlow().Push(frame);
    ControlFlow();
    return true;
}

void
UserNetDevice::ControlFlow()
{
    const bool full = GetQueuedPackets(Direction::UPLINK) >= m_queuePackets;
    if (m_flowControl && full != m_flowControl->IsStopped())
    {
        full ? m_flowControl->Stop() : m_flowControl->Wake();
    }
}

void
UserNetDevice::SetMaxTxPowerDbm(double dbm)
{
    m_phy->maxTxW = DbmToW(dbm);
}

double
UserNetDevice::GetMaxTxPowerDbm() const
{
    return WToDbm(m_phy->maxTxW);
}

} // namespace ns3::mmimo
